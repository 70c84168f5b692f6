"""The `shoal` command. Each command's file imports what is heavy only once it runs."""

import gc
import sys
from typing import Annotated

import typer

from shoal.cli.assess import assess
from shoal.cli.chart import chart
from shoal.cli.check import check
from shoal.cli.demo import demo
from shoal.cli.emulate import emulate
from shoal.cli.export import export
from shoal.cli.fit import fit
from shoal.cli.gauntlet import gauntlet
from shoal.cli.judge import judge
from shoal.cli.live import live
from shoal.cli.new import new
from shoal.cli.onboard import onboard
from shoal.cli.plan import plan
from shoal.cli.report import report
from shoal.cli.reproduce import reproduce
from shoal.cli.run import run
from shoal.cli.schema import schema
from shoal.cli.studio import studio
from shoal.cli.sweep import sweep
from shoal.cli.terminal import BAD_INPUT, say
from shoal.errors import InputError

COMMANDS = (
    demo,
    studio,
    new,
    chart,
    check,
    plan,
    run,
    assess,
    report,
    export,
    judge,
    fit,
    live,
    onboard,
    emulate,
    sweep,
    gauntlet,
    reproduce,
    schema,
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in COMMANDS:
    # A southern latitude begins with a minus, and is no option.
    app.command(context_settings={"ignore_unknown_options": command is chart})(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"shoal {version('shoal')}")
        raise typer.Exit


@app.callback()
def _shoal(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan, rehearse, judge and run formation missions. Start with `shoal demo`.

    Exit status: 0 the mission passed, 1 it failed, 2 bad input.
    """


def main() -> None:
    gc.set_threshold(100_000)  # importing makes many objects and no garbage
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot show is no error
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="shoal")
    except InputError as error:
        say(str(error))
        sys.exit(BAD_INPUT)
    except OSError as error:
        say(f"{error.filename or 'shoal'}: {error.strerror or error}.")
        sys.exit(BAD_INPUT)
    finally:
        gc.freeze()  # nothing is worth collecting on the way out
