"""An assessment's report: one offline page."""

from collections.abc import Callable
from typing import Any

from shoal.campaign.assess import pictures, wording
from shoal.campaign.assess.assessment import Assessment
from shoal.campaign.assess.draws import Draw
from shoal.campaign.pages import render_page


def render_assessment(
    assessment: Assessment, summary: dict[str, Any], replay: Callable[[Draw], str]
) -> str:
    """`replay` gives the command that runs one draw."""
    spreads, limit = wording.spreads(summary), summary["wind_limit"]
    draws = {row["draw"]["seed"]: row["draw"] for row in assessment.rows}
    maps = [
        (words, pictures.tight_map(assessment, rule), draws[summary["tightest"][rule]["seed"]])
        for rule, words in wording.tightest(summary).items()
    ]
    return render_page(
        "assess/report.html",
        summary=summary,
        wording=wording,
        spreads=spreads,
        maps=maps,
        histograms={spreads[name][0]: pictures.histogram(assessment, name) for name in spreads},
        winds=limit and pictures.winds_tried(limit),
        replay=replay,
    )
