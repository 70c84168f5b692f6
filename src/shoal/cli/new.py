from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from shoal.cli import options, targets
from shoal.cli.terminal import show

TEMPLATES = Path(__file__).with_name("templates")


class Template(StrEnum):
    BOATS = "boats"
    UNDERWATER = "underwater"
    SPHERES = "spheres"


def new(
    template: Annotated[Template, typer.Argument(help="The kind of team.")] = Template.BOATS,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")] = Path(
        "mission.yaml"
    ),
    overwrite: options.Overwrite = False,
) -> None:
    """Write a commented mission to start from."""
    from shoal.results.replacing import replacing

    targets.refuse_unless_mission(out)
    targets.refuse_existing([out], overwrite)
    targets.make_folder(out.parent)
    with replacing(out) as draft:
        draft.write_bytes((TEMPLATES / f"{template}.yaml").read_bytes())
    show(f"Wrote {out}. Edit it, then: shoal run {out}")
