"""Pixels to metres, from four marks in the plane where the robots move."""

from itertools import combinations

import cv2
import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.mission.keys.live import Camera

FLATTEST = 0.01  # a triangle of marks' area, in the square of their spread


class Calibration:
    """A homography. It does not undo a lens's distortion."""

    def __init__(self, camera: Camera) -> None:
        pixels, metres = np.array(camera.pixels), np.array(camera.metres)
        turns = _turns(pixels, "pixels") * _turns(metres, "metres")
        if abs(turns.sum()) != len(turns):
            raise InputError(
                "the camera's pixels and metres do not go round the marks in the same order.",
                "List the same four marks in both.",
                key=("live", "camera", "metres"),
            )
        self._to_metres = np.asarray(cv2.findHomography(pixels, metres)[0], dtype=float)
        self._to_pixels = np.asarray(np.linalg.inv(self._to_metres), dtype=float)

    def to_metres(self, pixel: Floats) -> Floats:
        return _mapped(self._to_metres, pixel)

    def to_pixel(self, place: Floats) -> Floats:
        return _mapped(self._to_pixels, place)

    def scale_at(self, place: Floats) -> float:
        """Pixels for each metre."""
        centre, step = self.to_pixel(place), 1e-3
        sides = [self.to_pixel(place[:2] + step * axis) - centre for axis in np.eye(2)]
        return float(np.sqrt(abs(np.linalg.det(sides))) / step)


def _mapped(homography: Floats, point: Floats) -> Floats:
    x, y, w = homography @ [point[0], point[1], 1.0]
    return np.array([x / w, y / w])


def _turns(marks: Floats, key: str) -> Floats:
    """Which way each three of the marks go round."""
    areas = np.array([np.linalg.det([b - a, c - a]) / 2 for a, b, c in combinations(marks, 3)])
    if np.abs(areas).min() <= FLATTEST * np.ptp(marks, axis=0).max() ** 2:
        raise InputError(
            f"three of the camera's {key} lie on a line.",
            "Use four marks far apart, such as the pool's corners.",
            key=("live", "camera", key),
        )
    return np.asarray(np.sign(areas))
