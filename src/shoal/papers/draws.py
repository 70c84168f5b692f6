"""Run each experiment on each draw, over this machine's cores."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from shoal.campaign.processes import Pool, in_order
from shoal.papers.bench import Bench
from shoal.papers.findings import Check, Experiment, Finding, Paper, Plot, Table
from shoal.results.export.drawing import new_figure
from shoal.results.palette import INK

_PANEL_SIZE = {1: (7.2, 3.0), 2: (4.9, 3.2), 3: (3.4, 3.0)}  # inches, by how many are in a row


class Job(NamedTuple):
    experiment: Experiment
    draw: int
    folder: Path | None  # for its missions and plots, if it is the draw that is shown


class Picture(NamedTuple):
    path: Path
    caption: str
    titles: str


class Drawn(NamedTuple):
    checks: Sequence[Check]
    tables: Sequence[Table]
    pictures: list[Picture]
    missions: list[Path]


@dataclass(frozen=True)
class Result:
    experiment: Experiment
    findings: list[Finding]
    shown: Drawn  # the first draw


@dataclass(frozen=True)
class Reproduction:
    paper: Paper
    results: list[Result]

    @property
    def findings(self) -> list[Finding]:
        return [finding for result in self.results for finding in result.findings]


def _save(plot: Plot, folder: Path) -> Picture:
    count, path = len(plot.panels), folder / f"{plot.name}.png"
    width, height = _PANEL_SIZE[count]
    with new_figure(count * width, height) as figure:
        for k, panel in enumerate(plot.panels):
            axes = figure.add_subplot(1, count, k + 1, projection="3d" if panel.spatial else None)
            panel.draw(axes)
            axes.set_title(panel.title, loc="left", color=INK, fontweight="bold", fontsize=9)
        figure.savefig(path, dpi=150, bbox_inches="tight")
    return Picture(path, plot.caption, "; ".join(panel.title for panel in plot.panels))


def run_draw(job: Job) -> Drawn:
    bench = Bench(job.draw, job.experiment.title, job.folder)
    seen = job.experiment.run(bench)
    pictures = [_save(plot, job.folder) for plot in seen.plots] if job.folder else []
    return Drawn(seen.checks, seen.tables, pictures, bench.written)


def run_draws(
    papers: Sequence[Paper],
    draws: range,
    folder: Path,
    workers: int,
    progress: Callable[[float], None],
) -> list[Reproduction]:
    jobs: list[Job] = []
    for paper in papers:
        (own := folder / paper.key).mkdir(parents=True, exist_ok=True)
        jobs += [
            Job(experiment, draw, own if draw == draws[0] else None)
            for experiment in paper.experiments
            for draw in draws
        ]
    drawn: dict[str, list[Drawn]] = {}
    with Pool(workers) as pool:
        ended = zip(jobs, in_order(pool.run(run_draw, jobs)), strict=True)
        for count, (job, one) in enumerate(ended, 1):
            drawn.setdefault(job.experiment.title, []).append(one)
            progress(count / len(jobs))
    return [
        Reproduction(paper, [_result(one, drawn[one.title]) for one in paper.experiments])
        for paper in papers
    ]


def _result(experiment: Experiment, drawn: list[Drawn]) -> Result:
    by_claim = zip(
        experiment.claims, zip(*(each.checks for each in drawn), strict=True), strict=True
    )
    return Result(experiment, [Finding(claim, checks) for claim, checks in by_claim], drawn[0])
