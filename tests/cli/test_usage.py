import pytest
from typer.testing import CliRunner

from shoal.cli import COMMANDS, app


@pytest.mark.parametrize("name", [command.__name__ for command in COMMANDS])
def test_each_command_has_help(name):
    result = CliRunner().invoke(app, [name, "--help"])
    assert result.exit_code == 0 and "Usage" in result.output


def test_a_missing_argument_is_named():
    result = CliRunner().invoke(app, ["run"])
    assert result.exit_code == 2 and "Missing argument" in result.output
