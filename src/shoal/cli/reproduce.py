from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shoal.cli import options, targets
from shoal.cli.terminal import announce_compiling, progress_bar, show
from shoal.errors import InputError

if TYPE_CHECKING:
    from shoal.papers.findings import Experiment


def reproduce(
    paper: Annotated[
        str | None,
        typer.Argument(metavar="[PAPER]", help="kim, hou, zuo, tendeng or he; all by default."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For the report, the missions and the plots.")
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Run the papers' experiments, and set their results beside ours."""
    from shoal.papers import PAPERS, reproduction
    from shoal.results.replacing import superseding

    if paper is not None and paper.lower() not in PAPERS:
        raise InputError(
            f"No paper is called {paper!r}.", f"Use one of {', '.join(PAPERS)}, or none for all."
        )
    keys = [paper.lower()] if paper else list(PAPERS)
    folder = out or Path("runs", f"reproduce-{keys[0]}" if paper else "reproduce")
    names = reproduction.REPORT, reproduction.CLAIMS, *keys
    targets.refuse_existing([folder / name for name in names], overwrite)
    reproduction.refuse_others_files(folder)
    targets.make_folder(folder)
    announce_compiling()
    with superseding(folder, reproduction.FILES) as target, progress_bar("Reproducing") as progress:
        done = reproduction.reproduce([PAPERS[key] for key in keys], target, progress)
    for each in done:
        for experiment, _ in each.experiments:
            show(f"\n== {each.paper.authors}: {experiment.title} ==")
            _show(experiment)
    show("")
    for each in done:
        counts = reproduction.tally(each.claims).items()
        show(f"{each.paper.authors}: " + ", ".join(f"{n} {status}" for status, n in counts))
    show(f"Report: {folder / reproduction.REPORT}")


def _show(experiment: "Experiment") -> None:
    for table in experiment.tables:
        rows = [table.header, *table.rows]
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        show(f"\n{table.title}")
        for label, *cells in rows:
            show("  " + "   ".join([label.ljust(first), *map(str.rjust, cells, widths)]))
    for claim in experiment.claims:
        show(f"\n{claim.status.upper()}: {claim.text}")
        show(f"  Paper: {claim.paper}\n  Ours:  {claim.ours}\n  {claim.why}")
    show("\nOur choices, where the paper's text is silent:")
    for choice in experiment.choices:
        show(f"  - {choice}")
