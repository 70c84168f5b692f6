import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from shoal.compiled import bound, tight_kernel


class Gain(NamedTuple):
    factor: float


@tight_kernel
def weighted_sum(gain: Gain, values: np.ndarray, offset: float) -> float:
    total = offset
    for k in range(len(values)):
        total += gain.factor * values[k]
    return total


def test_a_bound_kernel_first_given_integers_and_packed_rows_takes_fractions_and_strides():
    call, values = bound(weighted_sum), np.arange(6.0)
    assert call(Gain(2), values, 1) == 31
    assert call(Gain(0.5), values[::2], 0.25) == 3.25


def test_a_bound_kernel_takes_an_array_of_integers_after_one_of_floats():
    call = bound(weighted_sum, Gain(1.0))
    assert [call(np.arange(3.0), 0.0), call(np.arange(3), 0.0)] == [3, 3]


@pytest.mark.parametrize(
    ("constant", "head", "use"),
    [
        ("np.array([{}])", "from inner import GAIN", "GAIN[0]"),
        ("np.int32({})", "from inner import GAIN", "GAIN"),
        ("{}", "import inner", "inner.GAIN"),
    ],
)
def test_a_kernel_is_compiled_again_if_a_constant_changes(tmp_path, constant, head, use):
    outer = f"from shoal.compiled import kernel\n{head}\n@kernel\ndef g(): return {use}\nprint(g())"
    (tmp_path / "outer.py").write_text(outer)
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for gain in (2, 3):
        (tmp_path / "inner.py").write_text(f"import numpy as np\nGAIN = {constant.format(gain)}")
        said = subprocess.check_output([sys.executable, "-B", tmp_path / "outer.py"], env=env)
        assert int(said) == gain


def test_a_bound_kernel_sees_its_arrays_change():
    values = np.zeros(3)
    call = bound(weighted_sum, Gain(1.0), values)
    assert call(0.0) == 0
    values[:] = 1, 2, 3
    assert call(0.0) == 6


def test_a_kernel_is_compiled_again_if_one_that_it_calls_changes_but_not_if_it_is_moved(tmp_path):
    def answer(folder, factor):
        head = "from shoal.compiled import kernel\n"
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "inner.py").write_text(f"{head}@kernel\ndef f(x): return {factor} * x")
        outer = f"{head}from inner import f\n@kernel\ndef g(x): return f(x) + 1\nprint(g(10))"
        (tmp_path / folder / "outer.py").write_text(outer)
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        said = subprocess.check_output([sys.executable, tmp_path / folder / "outer.py"], env=env)
        return int(said), len([*tmp_path.rglob("*.nbc")])

    assert [answer("a", 2), answer("b", 2), answer("c", 3)] == [(21, 2), (21, 2), (31, 4)]


ONE_KERNEL = """
from shoal.cli.terminal import announce_compiling
from shoal.safety.potential import repulsion
announce_compiling()
assert repulsion(0.5, 1.0) == 1
"""


@pytest.fixture
def run_without_a_home(tmp_path):
    """The home is a file, which stops even root from writing in it."""
    (tmp_path / "home").touch()
    (tmp_path / "tmp").mkdir()
    keep = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    env = keep | {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "tmp")}
    line = [sys.executable, "-c", ONE_KERNEL]
    return lambda: subprocess.run(line, env=env, check=True, capture_output=True, text=True).stderr


def test_with_a_read_only_home_kernels_are_compiled_once_into_one_folder(
    run_without_a_home, tmp_path
):
    assert "and kept" in run_without_a_home()
    assert run_without_a_home() == ""
    assert len(list((tmp_path / "tmp").iterdir())) == 1


def test_a_cache_that_others_can_write_to_is_not_used_and_shoal_says_that_nothing_is_kept(
    run_without_a_home, tmp_path
):
    open_to_all = tmp_path / f"tmp/shoal-cache-{os.getuid()}"
    open_to_all.mkdir()
    open_to_all.chmod(0o777)
    assert "NUMBA_CACHE_DIR" in run_without_a_home()
    assert list((tmp_path / "tmp").rglob("*")) == [open_to_all]
