"""A camera or a video, read and tracked by a thread of its own."""

import threading
import time

import cv2

from shoal.arrays import Points
from shoal.errors import InputError
from shoal.live.camera.overhead import Overhead
from shoal.live.links.link import Fix
from shoal.world.scenario import Scenario

USUAL_RATE = 25.0  # frames a second, for a video that does not say


class Feed:
    """When the frames end, the positions go stale, and that stops the team."""

    def __init__(self, scenario: Scenario, starts: Points) -> None:
        mission, self._overhead = scenario.mission, Overhead(scenario, starts)
        assert mission.live.camera
        source = mission.live.camera.source
        place = mission.source.place(("live", "camera", "source"))
        if not hasattr(cv2, "TrackerKCF"):
            raise InputError(
                "This build of OpenCV has no KCF tracker.",
                "Uninstall it, and run: pip install opencv-contrib-python-headless",
            )
        if isinstance(source, str):
            if not (path := mission.source.path(source)).is_file():
                remedy = "Name a video file, or give the camera's number."
                raise InputError(f"there is no video at {path}.", remedy, place=place)
            self._capture = cv2.VideoCapture(str(path.resolve()))
            rate = self._capture.get(cv2.CAP_PROP_FPS)
            self._period = 1 / (rate if rate > 0 else USUAL_RATE)
        else:
            self._capture, self._period = cv2.VideoCapture(source), 0.0
            self._capture.set(cv2.CAP_PROP_BUFFERSIZE, 1)  # a queued frame would pass for new
        if not self._capture.isOpened():
            remedy = "Check that it plays, and that no other program has it."
            raise InputError(f"OpenCV cannot read the source {source}.", remedy, place=place)
        self._error: Exception | None = None
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="camera", daemon=True)
        self._thread.start()

    def locate(self, row: int, own: Fix) -> Fix | None:
        if self._error:
            raise self._error
        return self._overhead.locate(row, own)

    def close(self) -> None:
        self._done.set()
        self._thread.join(2.0)

    def _watch(self) -> None:
        due = time.monotonic()
        try:
            while not self._done.wait(max(due - time.monotonic(), 0.0)):
                read, frame = self._capture.read()
                if not read:
                    return
                self._overhead.see(frame, due if self._period else time.monotonic())
                due += self._period
        except Exception as error:  # it is raised where it stops the team
            self._error = error
        finally:
            self._capture.release()
