"""A run's events, on their way to the recorder."""

from collections.abc import Callable


class Journal:
    """It keeps events until it has somewhere to send them."""

    def __init__(self) -> None:
        self._kept: list[tuple[float, str, dict[str, object]]] = []
        self._sink: Callable[..., None] | None = None

    def note(self, time: float, kind: str, **details: object) -> None:
        if self._sink:
            self._sink(time, kind, **details)
        else:
            self._kept.append((time, kind, details))

    def forward_to(self, sink: Callable[..., None]) -> None:
        self._sink = sink
        for time, kind, details in self._kept:
            sink(time, kind, **details)
