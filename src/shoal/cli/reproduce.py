from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shoal.cli import options, targets
from shoal.cli.terminal import announce_compiling, progress_bar, show
from shoal.errors import InputError

if TYPE_CHECKING:
    from shoal.papers.draws import Result


def reproduce(
    paper: Annotated[
        str | None,
        typer.Argument(metavar="[PAPER]", help="kim, hou, zuo, tendeng or he; all by default."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For the report, the missions and the plots.")
    ] = None,
    overwrite: options.Overwrite = False,
    draws: Annotated[
        int,
        typer.Option(min=1, max=10_000, metavar="N", help="Draws of what a paper leaves unsaid."),
    ] = 20,
    seed: Annotated[
        int, typer.Option(min=0, max=2**62, metavar="N", help="The first draw's seed.")
    ] = 0,
    workers: options.Workers = None,
) -> None:
    """Run the papers' experiments, and set their results beside ours."""
    from shoal.campaign.processes import cores
    from shoal.papers import PAPERS, reproduction
    from shoal.papers.draws import run_draws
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
        papers, seeds = [PAPERS[key] for key in keys], range(seed, seed + draws)
        done = run_draws(papers, seeds, target, workers or min(cores(), draws), progress)
        reproduction.write(done, seeds, target)
    for each in done:
        for result in each.results:
            show(f"\n== {each.paper.authors}: {result.experiment.title} ==")
            _show(result, seed)
    show("")
    for each in done:
        counts = reproduction.tally(each.findings).items()
        show(f"{each.paper.authors}: " + ", ".join(f"{n} {status}" for status, n in counts if n))
    show(f"Report: {folder / reproduction.REPORT}")


def _show(result: "Result", seed: int) -> None:
    for table in result.shown.tables:
        rows = [table.header, *table.rows]
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        show(f"\n{table.title}, for seed {seed}")
        for label, *cells in rows:
            show("  " + "   ".join([label.ljust(first), *map(str.rjust, cells, widths)]))
    for finding in result.findings:
        show(f"\n{finding.status.upper()}: {finding.claim.text}")
        show(f"  Paper: {finding.claim.paper}\n  Ours:  {finding.ours}\n  {finding.why}")
        if finding.contest:
            show(f"  {finding.contest}")
    show("\nOur choices, where the paper's text is silent:")
    for choice in result.experiment.choices:
        show(f"  - {choice}")
