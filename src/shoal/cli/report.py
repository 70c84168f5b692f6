from pathlib import Path
from typing import Annotated

import typer

from shoal.cli import targets
from shoal.cli.terminal import show


def report(
    runs: Annotated[
        list[Path], typer.Argument(metavar="RUN...", help="Run folders, or one sweep.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="RUN/report.html, or comparison.html, by default."),
    ] = None,
) -> None:
    """Write a run's or a sweep's report again, or compare several runs."""
    from shoal.campaign.sweep_store import JOURNAL, RESULTS, read_results
    from shoal.results.folder import write_text
    from shoal.results.opening import open_run
    from shoal.results.report import render_comparison, render_report

    if len(runs) == 1 and any((runs[0] / name).exists() for name in (JOURNAL, RESULTS)):
        from shoal.campaign.sweep_report import render_sweep

        page, usual = render_sweep(*read_results(runs[0])), runs[0] / "report.html"
    elif len(runs) == 1:
        page, usual = render_report(open_run(runs[0])), runs[0] / "report.html"
    else:
        names = [folder.absolute().name for folder in runs]
        labels = names if len(set(names)) == len(names) else [str(folder) for folder in runs]
        page = render_comparison(labels, [open_run(folder) for folder in runs])
        usual = Path("comparison.html")
    target = out / usual.name if out and out.is_dir() else out or usual
    if len(runs) > 1 or target != usual:  # a run's own report is made again even if it is damaged
        targets.refuse_unless_report(target)
    targets.make_folder(target.parent)
    write_text(target, page)
    show(f"Report: {target}")
