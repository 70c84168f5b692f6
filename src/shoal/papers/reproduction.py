"""Run papers' experiments into a folder: missions, plots, claims and one offline report."""

import base64
import json
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from shoal.errors import InputError
from shoal.papers.bench import Bench
from shoal.papers.findings import Claim, Experiment, Paper, Plot, Status
from shoal.results import report
from shoal.results.export.drawing import new_figure
from shoal.results.palette import INK
from shoal.results.replacing import Results

REPORT, CLAIMS = "report.html", "claims.json"
_PANEL_SIZE = {1: (7.2, 3.0), 2: (4.9, 3.2), 3: (3.4, 3.0)}  # inches, by how many are in a row
FILES = Results(CLAIMS, lambda folder: [folder / REPORT])


def refuse_others_files(folder: Path) -> None:
    if (folder / REPORT).exists() and not (folder / CLAIMS).exists():
        cause = f"This folder holds a {REPORT} that belongs to no reproduction."
        raise InputError(cause, "Give --out a new or empty folder.", place=str(folder))


@dataclass(frozen=True)
class Reproduction:
    paper: Paper
    experiments: list[tuple[Experiment, list[Path]]]  # each with its mission files

    @property
    def claims(self) -> list[Claim]:
        return [claim for experiment, _ in self.experiments for claim in experiment.claims]


def tally(claims: Sequence[Claim]) -> dict[Status, int]:
    counts = Counter(claim.status for claim in claims)
    return {status: counts[status] for status in Status}


def _save(plot: Plot, path: Path) -> None:
    count = len(plot.panels)
    width, height = _PANEL_SIZE[count]
    with new_figure(count * width, height) as figure:
        for k, panel in enumerate(plot.panels):
            axes = figure.add_subplot(1, count, k + 1, projection="3d" if panel.spatial else None)
            panel.draw(axes)
            axes.set_title(panel.title, loc="left", color=INK, fontweight="bold", fontsize=9)
        figure.savefig(path, dpi=150, bbox_inches="tight")


def _with_code(text: str) -> Markup:
    return Markup(re.sub("`(.+?)`", r"<code>\1</code>", str(escape(text))))


def _render(done: Sequence[Reproduction], folder: Path) -> str:
    def image(paper: Paper, plot: Plot) -> str:
        picture = (folder / paper.key / f"{plot.name}.png").read_bytes()
        return "data:image/png;base64," + base64.b64encode(picture).decode()

    # The look is a run's report's.
    folders = Path(__file__).parent, Path(report.__file__).with_name("page")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["with_code"] = _with_code
    totals = tally([claim for each in done for claim in each.claims])
    return environment.get_template("papers.html").render(done=done, totals=totals, image=image)


def reproduce(
    papers: Sequence[Paper], folder: Path, progress: Callable[[float], None]
) -> list[Reproduction]:
    done, steps, step = [], sum(len(paper.experiments) for paper in papers), 0
    for paper in papers:
        done.append(Reproduction(paper, []))
        (folder / paper.key).mkdir(parents=True, exist_ok=True)
        for run in paper.experiments:
            bench = Bench(folder / paper.key)
            experiment = run(bench)
            for plot in experiment.plots:
                _save(plot, bench.folder / f"{plot.name}.png")
            done[-1].experiments.append((experiment, bench.written))
            step += 1
            progress(step / steps)
    claims = [
        {
            "paper": each.paper.key,
            "claim": claim.text,
            "status": claim.status,
            "printed": claim.paper,
            "ours": claim.ours,
            "why": claim.why,
        }
        for each in done
        for claim in each.claims
    ]
    text = json.dumps({"format": 1, "claims": claims}, indent=2, ensure_ascii=False)
    (folder / CLAIMS).write_text(text, encoding="utf-8")
    (folder / REPORT).write_text(_render(done, folder), encoding="utf-8")
    return done
