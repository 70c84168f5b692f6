import json
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from shoal.cli import options, targets
from shoal.cli.terminal import FAILED, announce_compiling, progress_bar, say, show

MOST_SHOWN = 20  # failures


def gauntlet(
    missions: Annotated[
        int, typer.Option(min=1, max=10**6, metavar="N", help="How many to run.")
    ] = 100,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The first mission's seed.")] = 0,
    maps: Annotated[
        list[Path] | None,
        typer.Option("--map", metavar="FILE", help="Also draw missions on this map."),
    ] = None,
    papers: Annotated[
        bool,
        typer.Option("--papers", help="Use each law's own paper's settings, not the defaults."),
    ] = False,
    weather: Annotated[
        bool,
        typer.Option("--weather/--calm", help="Draw weather, fix errors and untrue hulls, or not."),
    ] = True,
    workers: options.Workers = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For the summary, and each failed mission.")
    ] = None,
    as_json: options.AsJson = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Run random missions against the defaults, and save those that fail."""
    import yaml

    from shoal.campaign.gauntlet.trials import run_trials, tally
    from shoal.campaign.processes import cores
    from shoal.results.replacing import CutShort, Results, superseding

    folder = out or Path(
        "runs", f"gauntlet-{seed}-{missions}{'-papers' * papers}{'-calm' * (not weather)}"
    )
    results = Results("gauntlet.json", lambda folder: folder.glob("failed-[0-9]*.yaml"))
    targets.refuse_existing([folder / results.seal, *results.others(folder)], overwrite)
    announce_compiling()
    targets.make_folder(folder)
    trials = []
    with superseding(folder, results) as target, progress_bar(f"{missions:,} missions") as progress:
        processes = min(workers or cores(), -(-missions // 10))
        ended = run_trials(range(seed, seed + missions), maps or [], papers, processes, weather)
        with suppress(KeyboardInterrupt), closing(ended):
            for trial in ended:
                if trial.reasons:
                    text = yaml.safe_dump(trial.mission, sort_keys=False, default_flow_style=None)
                    (target / f"failed-{trial.seed}.yaml").write_text(text, encoding="utf-8")
                trials.append(trial)
                progress(len(trials) / missions)
        if stopped := len(trials) < missions:
            say(f"Stopped after {len(trials):,} of {missions:,} missions.")
            if all(trial.set_aside for trial in trials):
                raise typer.Exit(FAILED)
        summary = {
            "format": 1,
            "first_seed": seed,
            "papers": papers,
            "weather": weather,
            **tally(sorted(trials, key=lambda trial: trial.seed)),
            **({"interrupted": True} if stopped else {}),
        }
        (target / results.seal).write_text(json.dumps(summary, indent=2), encoding="utf-8")
        if stopped and target != folder:
            say(f"{folder} keeps the earlier gauntlet.")
            folder = target
            raise CutShort
    if as_json:
        typer.echo(json.dumps(summary))
    else:
        _show(summary, folder)
        for name in (path.name for path in maps or () if path.name not in summary["grounds"]):
            show(f"No mission was drawn on {name}: run more, or give a map with wider water.")
    if summary["failures"] or stopped:
        raise typer.Exit(FAILED)


def _show(summary: dict[str, Any], folder: Path) -> None:
    show("Drawn on: " + ", ".join(f"{name} {n}" for name, n in sorted(summary["grounds"].items())))
    if aside := len(summary["set_aside"]):
        show(f"{aside} set aside before the run, as beyond the hull or too tight")
    for key, label in (("passed", "passed"), ("contact", "had a contact")):
        rate = summary[key]
        show(
            f"{rate['count']} of {summary['missions']} {label}: {rate['rate']:.2%} "
            f"(95 % interval {rate['low']:.2%} to {rate['high']:.2%})"
        )
    if summary["median_slowness"]:
        show(
            f"Median duration: {summary['median_slowness']:.2f} × the route's length over its speed"
        )
    if summary["in_shape"] is not None:
        show(f"In open water, within 10 % of the spacing from the shape: {summary['in_shape']:.1%}")
    for seed, reasons in list(summary["failures"].items())[:MOST_SHOWN]:
        show(f"{folder / f'failed-{seed}.yaml'}: {reasons[0]}")
    show(f"Summary: {folder / 'gauntlet.json'}")
