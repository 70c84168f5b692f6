import json
import re

import pytest
from typer.testing import CliRunner

import shoal
from shoal.cli import app
from shoal.papers import PAPERS
from shoal.papers.findings import Check, Claim, Contest, Finding


def reproduce(*words):
    return CliRunner().invoke(app, ["reproduce", *map(str, words)], catch_exceptions=False)


def claims_in(folder):
    return json.loads((folder / "claims.json").read_text(encoding="utf-8"))["claims"]


def test_a_paper_gives_its_figures_an_offline_report_and_missions_that_run(tmp_path):
    result = reproduce("zuo", "--out", tmp_path, "--draws", 2, "--seed", 1000, "--workers", 1)
    assert result.exit_code == 0 and "44.98 m" in result.stdout and "55.93 m" in result.stdout
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == len(list(tmp_path.glob("zuo/*.png"))) == 2
    assert not re.search(r"https?://", page)
    assert re.findall(r'class="status">(.*?)<', page) == [c["status"] for c in claims_in(tmp_path)]
    mission, *_ = re.findall(r"shoal run (.*?)<", page)
    assert shoal.simulate(shoal.load(tmp_path / mission)).summary["verdict"] == "pass"
    first = claims_in(tmp_path)[0]
    assert first.keys() >= {"paper", "claim", "status", "printed", "ours", "why", "control"}
    assert (first["draws"], first["held"], first["control_held"]) == (2, 2, 0)
    assert [each["seed"] for each in first["by_draw"]] == [1000, 1001]


def test_an_unknown_paper_and_an_earlier_report_are_refused(tmp_path):
    with pytest.raises(shoal.InputError, match="kim, hou, zuo, tendeng, he"):
        reproduce("kym", "--out", tmp_path)
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(shoal.InputError, match="--overwrite"):
        reproduce("zuo", "--out", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("held", "control", "won", "simulated", "status"),
    [
        (18, 0, 17, False, "reproduced"),
        (18, 0, 18, False, "beaten"),
        (20, 0, 20, True, "simulated"),
        (17, 0, 20, False, "mixed"),
        (20, 3, 0, False, "mixed"),
        (20, 20, 20, False, "not reproducible"),
        (9, 0, 20, True, "not reproducible"),
    ],
)
def test_a_status_needs_18_of_20_draws_in_which_the_control_fails(
    held, control, won, simulated, status
):
    claim = Claim("", "", "{x:.0f} m", "", "", simulated, "No map.", Contest("", ""))
    finding = Finding(claim, [Check(k < held, k < control, {"x": k}, k < won) for k in range(20)])
    assert finding.status == status and finding.ours == "10 (0 to 19) m"
    assert ("No map." in finding.why) == (status in ("mixed", "not reproducible"))
    assert ("do not beat" in finding.contest) == (won < 18)


@pytest.mark.full
def test_all_five_papers_are_in_one_report_whatever_the_number_of_workers(tmp_path):
    for workers in (1, 2):
        options = "--draws", 2, "--workers", workers, "--out", tmp_path / str(workers)
        assert reproduce(*options).exit_code == 0
    claims = claims_in(tmp_path / "1")
    assert claims == claims_in(tmp_path / "2") and {each["paper"] for each in claims} == set(PAPERS)
    assert [each["paper"] for each in claims if each["contest"]] == list(PAPERS)
    assert (tmp_path / "1/report.html").stat().st_size < 8e6
