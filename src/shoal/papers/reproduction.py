"""A reproduction's folder: its claims as JSON, and one offline report."""

import base64
import json
import re
from collections import Counter
from collections.abc import Sequence
from math import isfinite
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from shoal.errors import InputError
from shoal.papers.draws import Reproduction
from shoal.papers.findings import Finding, Status
from shoal.results import report
from shoal.results.replacing import Results

REPORT, CLAIMS = "report.html", "claims.json"
FILES = Results(CLAIMS, lambda folder: [folder / REPORT])


def refuse_others_files(folder: Path) -> None:
    if (folder / REPORT).exists() and not (folder / CLAIMS).exists():
        cause = f"This folder holds a {REPORT} that belongs to no reproduction."
        raise InputError(cause, "Give --out a new or empty folder.", place=str(folder))


def tally(findings: Sequence[Finding]) -> dict[Status, int]:
    counts = Counter(finding.status for finding in findings)
    return {status: counts[status] for status in Status}


def _with_code(text: str) -> Markup:
    return Markup(re.sub("`(.+?)`", r"<code>\1</code>", str(escape(text))))


def _inlined(picture: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(picture.read_bytes()).decode()


def _render(done: Sequence[Reproduction], draws: range) -> str:
    # The look is a run's report's.
    folders = Path(__file__).parent, Path(report.__file__).with_name("page")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"with_code": _with_code, "inlined": _inlined}
    totals = tally([finding for each in done for finding in each.findings])
    return environment.get_template("papers.html").render(done=done, totals=totals, draws=draws)


def _entry(paper: str, finding: Finding, draws: range) -> dict[str, Any]:
    claim, contest = finding.claim, finding.claim.contest
    return {
        "paper": paper,
        "claim": claim.text,
        "status": finding.status,
        "printed": claim.paper,
        "ours": finding.ours,
        "why": finding.why,
        "draws": finding.draws,
        "held": finding.held,
        "control": claim.control,
        "control_held": finding.control_held,
        "contest": contest and {"won": finding.won, "beats": finding.beats, "why": finding.contest},
        "by_draw": [
            {"seed": seed, "holds": bool(check.holds), "control_holds": bool(check.control_holds)}
            | ({"won": bool(check.won)} if contest else {})
            | {"figures": {k: float(v) if isfinite(v) else None for k, v in check.figures.items()}}
            for seed, check in zip(draws, finding.checks, strict=True)
        ],
    }


def write(done: Sequence[Reproduction], draws: range, folder: Path) -> None:
    claims = [_entry(each.paper.key, finding, draws) for each in done for finding in each.findings]
    text = json.dumps({"format": 1, "claims": claims}, indent=2, ensure_ascii=False)
    (folder / CLAIMS).write_text(text, encoding="utf-8")
    (folder / REPORT).write_text(_render(done, draws), encoding="utf-8")
