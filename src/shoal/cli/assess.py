import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from shoal.cli import options, targets
from shoal.cli.terminal import FAILED, announce_compiling, progress_bar, say, show
from shoal.errors import InputError

if TYPE_CHECKING:
    from shoal.campaign.assess.assessment import Assessment

SUMMARY, DRAWS, REPORT = "assessment.json", "draws.jsonl", "report.html"
Replay = Callable[[dict[str, Any]], str]  # the command that runs one draw


class Days(NamedTuple):
    """Which days to rehearse, and where."""

    runs: int
    errors: Sequence[str] = ()
    wind_limit: bool = True
    workers: int | None = None
    scheduler: str | None = None


def assess(
    mission: options.MissionFile,
    runs: Annotated[
        int, typer.Option(min=1, max=10_000, metavar="N", help="How many days to draw.")
    ] = 100,
    errors: Annotated[
        list[str] | None,
        typer.Option("--error", metavar="NAME=SIZE", help="Change an error, as in current=0.2."),
    ] = None,
    changes: options.Changes = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder; a new one in runs/ by default.")
    ] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    no_report: options.NoReport = False,
    as_json: options.AsJson = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Give a mission's odds, from rehearsals drawn round the forecast."""
    days = Days(runs, errors or (), workers=workers, scheduler=scheduler)
    summary, where = give_odds(mission, days, out, overwrite, changes, report=not no_report)
    if as_json:
        print(json.dumps(summary, indent=2))
        say("\n".join([*(f"Not checked: {each}" for each in summary["unchecked"]), where]))
    else:
        _show(summary)
        show(where)
    if summary["causes"] or summary.get("interrupted"):
        raise typer.Exit(FAILED)


def give_odds(
    mission: Path,
    days: Days,
    out: Path | None,
    overwrite: bool,
    changes: list[str] | None = None,
    report: bool = True,
) -> tuple[dict[str, Any], str]:
    """Rehearse, and write the folder. Returns the summary, and a line that says where it is."""
    from shoal.campaign.assess.assessment import assess_mission
    from shoal.campaign.assess.errors import stated_errors
    from shoal.campaign.assess.odds import summarise
    from shoal.campaign.pages import replay_command
    from shoal.checks import prepare
    from shoal.results.replacing import CutShort, Results, finish_exchange, superseding

    def replay(draw: dict[str, Any]) -> str:
        return replay_command(str(mission), options.read_changes(changes) | draw)

    runs, errors, wind_limit, workers, scheduler = days
    options.check_workers(workers, scheduler)
    scenario = prepare(options.read_mission(mission, changes))
    stated = stated_errors(scenario, list(errors))
    results = Results(SUMMARY, lambda folder: [folder / DRAWS, folder / REPORT])
    folder = options.choose_folder(out, f"{mission.stem[:50]}-odds", overwrite)
    targets.make_folder(folder)
    finish_exchange(folder, results)
    _refuse_others(folder)
    targets.refuse_existing([folder / SUMMARY], overwrite)
    if not scheduler:
        announce_compiling()
    say(f"Rehearsing {runs:,} day(s) drawn round the forecast.")
    with progress_bar(scenario.mission.name) as progress:
        assessment = assess_mission(
            scenario,
            stated,
            runs,
            workers=workers,
            scheduler=scheduler,
            wind_limit=wind_limit,
            progress=progress,
            say=say,
        )
    if not assessment.rows:
        say("Stopped before the first run ended.")
        raise typer.Exit(FAILED)
    summary = summarise(assessment)
    with superseding(folder, results) as target:
        _write(target, assessment, summary, replay if report else None)
        if target != folder and assessment.interrupted:
            say(f"The new assessment did not end, so {folder} keeps the earlier one.")
            folder = target
            raise CutShort
    return summary, f"Report: {folder / REPORT}" if report else f"Results: {folder / SUMMARY}"


def _refuse_others(folder: Path) -> None:
    """A run and a sweep have a report of the same name."""
    names = ["summary.json", "runs.jsonl"] + [DRAWS, REPORT] * (not (folder / SUMMARY).exists())
    for name in names:
        if (folder / name).exists():
            cause = f"This folder holds {name}, which belongs to no assessment."
            raise InputError(cause, "Give --out a new or empty folder.", place=str(folder))


def _write(
    folder: Path, assessment: "Assessment", summary: dict[str, Any], replay: Replay | None
) -> None:
    from shoal.campaign.assess.report import render_assessment
    from shoal.results.folder import write_text

    write_text(folder / SUMMARY, json.dumps(summary, indent=2) + "\n")
    write_text(folder / DRAWS, "".join(json.dumps(row) + "\n" for row in assessment.rows))
    if replay:
        write_text(folder / REPORT, render_assessment(assessment, summary, replay))


def _show(summary: dict[str, Any]) -> None:
    from shoal.campaign.assess import wording

    show(f"{summary['name']}\n  {wording.chance(summary)}")
    for cause in summary["causes"][:1]:
        show(f"  Commonest failure: {cause['cause']}, in {cause['runs']:,} run(s).")
        show(f"    The first: {cause['reason']}")
    findings = wording.wind_limit(summary), *wording.tightest(summary).values()
    for sentence in filter(None, findings):
        show(f"  {sentence}")
    show(f"  {'':<20}{'Median':<13}Nine in ten")
    for title, median, band in wording.spreads(summary).values():
        show(f"  {title:<20}{median:<13}{band}")
    show(f"  {wording.errors(summary)}")
    for sentence in summary["unchecked"]:
        show(f"  Not checked: {sentence}")
