"""What every log reader gives."""

from dataclasses import dataclass, field, replace

from shoal.arrays import Flags, Floats, Indices, Points


@dataclass(frozen=True)
class Track:
    name: str
    times: Floats  # s, on any clock that the team shares
    points: Points  # longitude, latitude and z if geographic; otherwise x, y and z
    geographic: bool
    extras: dict[str, Floats] = field(default_factory=dict)  # by the trajectory's column names
    bare_times: bool = False  # the log gave numbers with no unit, and seconds are a guess

    def only(self, rows: Flags | Indices) -> "Track":
        extras = {name: values[rows] for name, values in self.extras.items()}
        return replace(self, times=self.times[rows], points=self.points[rows], extras=extras)
