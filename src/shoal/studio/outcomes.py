"""The work of a background task, and what the page shows of it."""

from pathlib import Path

from shoal.campaign.assess import wording
from shoal.campaign.assess.assessment import assess_mission
from shoal.campaign.assess.errors import stated_errors
from shoal.campaign.assess.odds import summarise
from shoal.campaign.pages import replay_command
from shoal.checks import prepare
from shoal.mission.schema import Mission
from shoal.results.folder import REPORT
from shoal.results.report.figures import clock, key_figures, on_the_clock
from shoal.results.report.scene import build_scene
from shoal.results.report.timeline import timeline
from shoal.sim import simulate
from shoal.studio.background import Outcome, Progress


def rehearsal(folder: Path, mission: Mission, progress: Progress) -> Outcome:
    run = simulate(mission, progress=progress, folder=folder)
    run.save(folder)
    scene, summary = build_scene(run, 1.0, []), run.summary
    for name in ("land", "depths", "marked"):  # the page has them already
        del scene["chart"][name]
    shown = {
        "verdict": summary["verdict"],
        "findings": [*map(on_the_clock, summary["reasons"])],
        "unchecked": [*map(on_the_clock, summary["unchecked"])],
        "figures": key_figures(run, clock),
        "folder": f"{folder.parent.name}/{folder.name}",
        "scene": scene,
        "moments": timeline(run)[0],
    }
    return Outcome(shown, (folder / REPORT).read_text(encoding="utf-8"))


def odds(runs: int, mission: Mission, progress: Progress) -> Outcome:
    from shoal.campaign.assess.report import render_assessment  # and so Matplotlib

    scenario, name = prepare(mission), Path(mission.source.file).name
    assessment = assess_mission(scenario, stated_errors(scenario, []), runs, progress=progress)
    summary = summarise(assessment)
    causes = summary["causes"][:1]
    findings = [
        wording.chance(summary),
        *(f"Commonest failure: {each['cause']}, in {each['runs']:,} run(s)." for each in causes),
        wording.wind_limit(summary),
    ]
    medians = {
        name: (title, median) for name, (title, median, _) in wording.spreads(summary).items()
    }
    if "duration" in medians:
        medians["duration"] = "Time", clock(summary["duration"]["p50"])
    shown = {
        "verdict": "fail" if causes else "pass",
        "share": f"{summary['passed']:,} of {summary['runs']:,}",
        "findings": [*filter(None, findings)],
        "unchecked": [*map(on_the_clock, summary["unchecked"])],
        "figures": list(medians.values()),
        "tightest": {rule: worst for rule, worst in summary["tightest"].items() if worst},
        "failure": causes[0]["draw"] if causes else None,
    }
    report = render_assessment(assessment, summary, lambda draw: replay_command(name, draw))
    return Outcome(shown, report)
