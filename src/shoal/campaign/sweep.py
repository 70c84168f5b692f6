"""Run a grid of missions, resuming from whatever its folder already holds."""

from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

from shoal.campaign.cluster import job_runner
from shoal.campaign.processes import cores
from shoal.campaign.sweep_grid import Grid
from shoal.campaign.sweep_store import (
    SWEEP,
    Row,
    claim_for_sweep,
    note_run,
    open_journal,
    rows_of,
    write_results,
)
from shoal.campaign.worker import failure
from shoal.results.folder import REPORT, write_text
from shoal.results.replacing import CutShort, superseding


def run_sweep(
    grid: Grid,
    folder: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    overwrite: bool = False,
    progress: Callable[[float], None] = lambda share: None,
    say: Callable[[str], None] = lambda text: None,
) -> list[Row]:
    """The rows of `results.parquet`. Ctrl-C ends the sweep early, with the rows so far."""
    claim_for_sweep(folder)
    total = len(grid.cases)
    with superseding(folder, SWEEP) if overwrite else nullcontext(folder) as target:
        journal = open_journal(target, grid)
        # An error may have been the worker's and not the run's, so it is tried again.
        done = {case: summary for case, summary in journal.items() if summary["verdict"] != "error"}
        if done:
            say(f"Resuming: {len(done):,} of {total:,} runs are done.")
        done |= {c.id: failure(c.setting.refusal) for c in grid.cases if c.setting.refusal}
        # Seed by seed, so that a sweep cut short has something of every setting.
        left = sorted((c for c in grid.cases if c.id not in done), key=lambda case: case.seed)
        try:
            if left:
                count = min(workers or cores(), len(left))
                with job_runner(scheduler, count, grid.inputs, say, apart=True) as runner:
                    for index, summary in runner([case.job for case in left]):
                        note_run(target, left[index].id, summary)
                        done[left[index].id] = summary
                        progress(len(done) / total)
        except KeyboardInterrupt:
            say(f"Stopped after {len(done):,} of {total:,} runs. Run it again to resume.")
        rows = rows_of(grid, done)
        _write(target, grid, rows, report)
        if target != folder and len(rows) < total:
            say(
                f"{folder} keeps the earlier sweep. To resume the new one, give --out {target} "
                "and no --overwrite."
            )
            rows = []
            raise CutShort
    return rows


def _write(folder: Path, grid: Grid, rows: list[Row], report: bool) -> None:
    (folder / REPORT).unlink(missing_ok=True)  # it would describe fewer rows
    if rows:
        write_results(folder, rows, grid.heading)
    if rows and report:
        from shoal.campaign.sweep_report import render_sweep

        write_text(folder / REPORT, render_sweep(grid.heading, rows))
