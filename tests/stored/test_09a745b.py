"""A program that was written against the first release still works."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def test_a_program_that_uses_every_name_flag_and_key_of_the_release_passes(tmp_path):
    subprocess.run([sys.executable, HERE / "09a745b_program.py"], cwd=tmp_path, check=True)
    lines = (HERE / "09a745b-surface.txt").read_text().splitlines()
    offered = {word for line in lines if not line.startswith("#") for word in line.split()}
    assert len(offered) > 250
    assert offered - set((tmp_path / "used.txt").read_text().splitlines()) == set()
