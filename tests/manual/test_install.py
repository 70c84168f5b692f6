"""What is committed installs with no extras, in three ways, and the tutorial then works."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
ALONE = {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "DISPLAY")}

pytestmark = pytest.mark.full


def run(*line, status=0):
    done = subprocess.run(line, env=ALONE, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    run("git", "clone", "--quiet", ROOT, folder)
    assert re.search("^PASS", run("make", "-C", folder, "demo", f"PYTHON={sys.executable}"), re.M)
    return folder


def test_make_demo_leaves_a_report_and_installs_no_extra_or_tool(clone):
    installed = run(clone / ".venv/bin/pip", "list", "--format=freeze").lower()
    assert "numba==" in installed and (clone / "runs/demo/report.html").is_file()
    assert not re.findall(r"^(?:pytest|ipython|distributed|pymavlink|rasterio)=", installed, re.M)


@pytest.mark.parametrize("source", ["clone", "wheel", "git"])
def test_the_tutorial_works_as_written(clone, follow, source):
    python, pip, shoal = (clone / ".venv/bin" / name for name in ("python", "pip", "shoal"))
    if source != "clone":
        run(pip, "uninstall", "--yes", "shoal")
        if source == "wheel":
            run(pip, "wheel", "--no-deps", clone)
        run(pip, "install", next(Path().glob("shoal-*.whl"), f"git+{clone.as_uri()}"))
        assert "site-packages" in run(python, "-c", "import shoal; print(shoal.__file__)")
    follow("docs/tutorial.md", python)
    assert list(Path().glob("runs/*/report.html"))

    said = run(shoal, "sweep", "mission.yaml", "--out", "sweep", "--scheduler", "x", status=2)
    wanted = shlex.split(said.partition("pip install ")[2])
    assert wanted == [".[sweep]"] if source == "clone" else wanted[0].startswith("distributed>=")
