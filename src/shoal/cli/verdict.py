"""How a finished run is told on the command line."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from shoal.cli.terminal import FAILED, say, show

if TYPE_CHECKING:
    from shoal.results.run import Run


def tell(run: "Run", folder: Path, as_json: bool = False) -> None:
    from shoal.results.report.figures import key_figures

    summary = run.summary
    unchecked = summary.get("unchecked", [])
    for note in summary.get("notes", []):
        if as_json or note not in unchecked:
            say(f"{'Not checked' if note in unchecked else 'Note'}: {note}")
    if as_json:
        print(json.dumps(summary, indent=2))
        say(f"The run is in {folder}")
        return
    show(f"{summary['verdict'].upper()}  {summary['name']}")
    for reason in summary["reasons"]:
        show(f"  {reason}")
    for sentence in unchecked:
        show(f"  Not checked: {sentence}")
    for figure in key_figures(run):
        show(f"  {figure.label:<20}{figure.value:<13} {figure.detail}".rstrip())
    report = folder / "report.html"
    show(f"Report: {report}" if report.exists() else f"Run: {folder}")


def exit_with(run: "Run") -> None:
    if run.summary["verdict"] != "pass":
        raise typer.Exit(FAILED)
