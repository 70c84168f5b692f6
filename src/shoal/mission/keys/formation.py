"""The keys of `formation`."""

from typing import Literal

from shoal.mission.section import (
    Coordinates,
    Degrees,
    Items,
    Length,
    Metres,
    Name,
    NotNegative,
    Ordinal,
    Positive,
    Section,
    key,
)


class Offsets(Section):
    offsets: Items[Coordinates] = key("[forward, left, up] in metres, one for each robot.", ...)


class Spherical(Section):
    spherical: Items[tuple[Metres, Degrees, Degrees]] = key(
        "[distance (m), azimuth from forward (degrees), angle from straight up (degrees)] for "
        "each robot.",
        ...,
    )


class MatrixCells(Section):
    cells: Items[tuple[Ordinal, Ordinal]] | str = key(
        "[row, column] from 1, with row 1 in front and column 1 to port; or the name of one of "
        "Kim's six formations.",
        ...,
    )
    size: tuple[Ordinal, Ordinal] | None = key("The matrix's [rows, columns].")
    row_spacing: Length | None = key("Distance (m) between rows.")
    column_spacing: Length | None = key("Distance (m) between columns.")


class Matrix(Section):
    matrix: MatrixCells = key("Cells of a virtual matrix.", ...)


class LinkageJoints(Section):
    lengths: Items[Length] = key("One for each link (m), from port to starboard.", ...)
    angles_deg: Items[Degrees] | None = key(
        "The bend at each joint between two links; 0 is straight."
    )
    tilts_deg: Items[Degrees] | None = key("Each link's angle from the horizontal.")
    base: int | None = key("The joint that leads, from 1; the middle one by default.")


class Linkage(Section):
    linkage: LinkageJoints = key("A chain of links, with a robot at each joint.", ...)


ShapeName = Literal[
    "wedge", "inverted-wedge", "t", "inverted-t", "column", "row", "circle", "grid",
    "triangle", "tetrahedron",
]  # fmt: skip
Shape = ShapeName | Offsets | Spherical | Matrix | Linkage
Anchor = Literal["centroid", "gc", "mc", "origin", "first"]
TopologyName = Literal["ring", "chain", "star", "nearest", "complete"]


class FormationChange(Section):
    shape: Shape | None = key("A shape's name, or its offsets, spherical, matrix or linkage form.")
    spacing: Length | None = key("Distance between nearest slots (m).")
    anchor: Anchor | None = key(
        "What follows the route: the centroid (`gc`), the shape's own origin (`mc`) or slot 1."
    )
    assignment: Literal["auction", "listed"] | None = key(
        "Who takes which slot: the cheapest pairing, or robot i slot i."
    )
    translate: Coordinates | None = key("[forward, left, up] (m), applied to the shape last.")
    rotate_deg: Degrees | None = key("Turns the shape anticlockwise.")
    scale: Positive | tuple[Positive, Positive] | None = key("One factor, or [forward, left].")
    shear: tuple[float, float] | None = key("[forward per metre left, left per metre forward].")


class LosGains(Section):
    kp: Positive | None = key("m/s for each metre to the slot; 0.25 / lag by default.")
    ki: NotNegative = key("m/s for each metre-second of that distance.", 0.0)
    kd: NotNegative = key("m/s for each m/s at which that distance grows.", 0.0)


class Formation(FormationChange):
    law: str = key(
        "`structure`, `consensus`, `affine`, `leader-follower`, or an installed law's name.",
        "structure",
    )
    guidance: Literal["feedforward", "los", "isot"] = key(
        "How a robot steers for its slot.", "feedforward"
    )
    los: LosGains | None = key("The gains on the speed under `los` and `isot` (Kim's eq. 15).")
    narrows: Literal["auto", "scale", "column", "hold"] = key(
        "What the shape does where it does not fit.", "auto"
    )
    frame: Literal["route", "rigid", "fixed"] = key(
        "Slots bend with the route, turn with it as one body, or keep forward to the east.", "route"
    )
    form_up: Literal["tangent", "direct"] = key(
        "From scattered starts: along timed tangent paths, or straight for the slots.", "tangent"
    )
    weights: tuple[NotNegative, NotNegative] = key(
        "The auction's weights on distance and on time.", (0.5, 0.5)
    )
    topology: TopologyName | Items[Items[float]] = key(
        "A name, or a matrix whose row i weighs the robots that robot i hears. Under `affine` and "
        "`leader-follower`, `nearest` means that each follower hears the leaders.",
        "nearest",
    )
    coupling: float | None = key(
        "For `consensus`: the weight of a robot's neighbours, against 1 for its own slot; "
        "1 by default.",
        ge=0,
        le=100,
    )
    leaders: Items[Ordinal | Name] | None = key(
        "For `affine`: the robots that track their slots, by name or by number from 1."
    )
    stresses: Items[Items[float]] | None = key(
        "For `affine`: a symmetric matrix with the stress on each edge, and 0 where there is none."
    )

    @property
    def has_affine_graph(self) -> bool:
        return self.law == "affine" and (self.topology != "nearest" or self.stresses is not None)
