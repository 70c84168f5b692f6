"""Follows a page of the manual as a reader would. CONTRIBUTING.md explains the marks."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml
from markdown_it import MarkdownIt

import shoal
from shoal.cli.new import TEMPLATES
from shoal.mission.loading import parse_mission

ROOT = Path(__file__).parents[2]
SMALL = {"shoal": 1, "team": {"vehicle": "wamv", "count": 3}, "route": {"goal": [200, 0]}}
MARK = re.compile(r"<!-- (output|(?:exit|file|from|not run)(?=: \S))(?:: (.+))? -->")


def blocks(page):
    """Each fenced block's language, text, and the marks on the lines above it."""
    marks = {}
    for token in MarkdownIt().parse(page.read_text(encoding="utf-8")):
        if token.type == "html_block" and token.content.startswith("<!--"):
            mark = MARK.fullmatch(token.content.strip())
            assert mark, f"{page}: unknown mark {token.content}"
            marks[mark[1]] = mark[2]
            continue
        if token.type == "fence":
            yield token.info, token.content, marks
        marks = {}


def without_numbers(text):
    return " ".join(re.sub(r"-?\d[\d.,]*(e-\d+)?", "0", text).split())


def run_shell(text, status, python):
    # What a page installs goes into its own folder, and needs no network.
    site = str(Path("site").absolute())
    environment = os.environ | {
        "PATH": f"{Path(python).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": site,
        "PIP_TARGET": site,
        "PIP_NO_INDEX": "1",
        "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this as "build isolation: off"
        "DISPLAY": "",
        "WAYLAND_DISPLAY": "",
    }
    done = subprocess.run(
        ["bash", "-ec", text], env=environment, capture_output=True, encoding="utf-8"
    )
    printed = done.stdout + done.stderr
    assert done.returncode == status, f"{text}\n{printed}"
    return printed


def run_yaml(text, marks):
    keys = yaml.safe_load(text)
    if "not run" in marks:
        parse_mission(SMALL | keys)
    elif "shoal" not in keys:
        shoal.load(SMALL | keys)
    else:
        summary = shoal.simulate(shoal.load(keys)).summary
        assert bool(summary["reasons"]) == ("exit" in marks), summary["reasons"]


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Runs a page's blocks in order, in what is then the current folder."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    shutil.copy(TEMPLATES / "boats.yaml", "mission.yaml")

    def run(page, python=sys.executable):
        printed, names = "", {}
        for language, text, marks in blocks(ROOT / page):
            if "from" in marks:
                assert text in (ROOT / marks["from"]).read_text(encoding="utf-8")
            elif "output" in marks:
                assert without_numbers(text) in without_numbers(printed), printed
            elif "file" in marks:
                Path(marks["file"]).parent.mkdir(parents=True, exist_ok=True)
                Path(marks["file"]).write_text(text, encoding="utf-8")
            elif language == "yaml":
                run_yaml(text, marks)
            elif language == "xml":
                ElementTree.fromstring(text)
            elif language == "python":
                code = compile(text, str(page), "exec")
                if "not run" not in marks:
                    exec(code, names)
            elif language == "sh" and "not run" not in marks:
                printed = run_shell(text, int(marks.get("exit", 0)), python)
            else:
                assert language in ("text", "mermaid") or "not run" in marks, (
                    f"nothing runs {language!r}"
                )

    return run
