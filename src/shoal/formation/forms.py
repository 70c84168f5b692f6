"""The forms that a shape passes through as it narrows, from full width to a column.

The shape is first squeezed across the route. Where that would bring hulls too close, the slots
spread along it, in their order, before they close on the centre line. So no two paths cross.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from shoal.arrays import Flags, Floats, Indices, Points

FEW = 100  # slots, among which it is quicker to try every pair than to build a tree
SCALED_FORMS = 8
STAGGERED_FORMS = 16
INNER_SHARE = 0.8  # of a bend's radius, beyond which an inner slot would stall or run backward


class Forms(NamedTuple):
    offsets: Floats  # (forms, slots, 3); form 0 is the shape itself
    scaled: int  # forms up to this one are the shape squeezed; the last, if beyond, is a column

    # (forms, slots): how far into a bend, as a share of its radius, a slot may lie. The inside of
    # a bend is shorter, so slots close up there.
    give: Floats

    @classmethod
    def of(cls, offsets: Floats, scaled: int = 0, apart: float = 0.0) -> "Forms":
        """No bend may bring two slots nearer than `apart`."""
        give = np.full(offsets.shape[:2], INNER_SHARE)
        for form, slots in enumerate(offsets if apart and offsets.shape[1] > 1 else ()):
            near = KDTree(slots).query(slots, k=min(7, len(slots)))[1][:, 1:]
            gap = slots[near] - slots[:, None]
            needed = np.sqrt(np.maximum(apart**2 - (gap[..., 1:] ** 2).sum(axis=2), 0))
            give[form] = np.clip(
                1 - (needed / (np.abs(gap[..., 0]) + 1e-9)).max(axis=1), 0.03, INNER_SHARE
            )
        return cls(offsets, scaled, give)

    @property
    def off_surface(self) -> Flags:
        return np.abs(self.offsets[0, :, 2]) > 1e-6

    def name(self, form: float) -> str:
        if form < self.scaled + 0.5:
            return "full" if form < 0.5 else "scaled"
        return "staggered" if form < len(self.offsets) - 2.5 else "column"


def closest_pair(points: Points) -> float:
    if len(points) <= FEW:
        return float(pdist(points).min(initial=np.inf))
    return float(KDTree(points).query(points, k=2)[0][:, 1].min())


def file_order(shape: Points) -> Indices:
    """The slots as they stand in a column, from its head."""
    keys = shape[:, 2], -shape[:, 1], np.abs(shape[:, 1]).round(6), -shape[:, 0].round(6)
    return np.asarray(np.lexsort(keys))


def bend_radius(shape: Points, axis: int, snug: float, apart: float) -> float:
    """The radius (m) of the tightest bend towards that axis in which the shape need not narrow."""
    give = Forms.of(shape[None], 0, _apart_in_bends(shape, snug, apart)).give[0]
    return float((np.abs(shape[:, axis]) / give).max())


def _apart_in_bends(shape: Points, snug: float, apart: float) -> float:
    return min(apart, 0.9 * min(snug, closest_pair(shape)))


def narrowed_forms(
    shape: Points, snug: float, apart: float, pitch: float | None, keep_depth: bool
) -> Forms:
    """`snug` is the least distance between slots, `apart` that in bends, `pitch` the column's."""
    across = shape * (0, 1, not keep_depth)
    along = shape - across
    if not across.any():
        return Forms.of(shape[None])
    snug, apart = min(snug, closest_pair(shape)), _apart_in_bends(shape, snug, apart)
    least = _least_squeeze(along, across, snug)
    squeezes = np.linspace(1, least, SCALED_FORMS + 1) if least < 0.98 else np.ones(1)
    forms = [along + squeeze * across for squeeze in squeezes]
    if pitch is None or least == 0:
        return Forms.of(np.array(forms), len(forms) - 1, apart)
    column = along.copy()
    column[file_order(shape), 0] = -pitch * np.arange(len(shape))
    column[:, 0] += shape[:, 0].mean() - column[:, 0].mean()
    spread = np.linspace(0, 1, STAGGERED_FORMS + 1)[1:]
    squeeze = squeezes[-1]
    for share in spread:
        staggered = along + min(share / 0.75, 1) * (column - along)
        safe = _least_squeeze(staggered, across, min(snug, 0.999 * pitch))
        even = squeezes[-1] * (1 - share)
        squeeze = max(min(safe, squeeze), even, squeeze - squeezes[-1] / 4) * (share < 1)
        forms.append(staggered + squeeze * across)
    return Forms.of(np.array(forms), len(squeezes) - 1, apart)


def _least_squeeze(along: Points, across: Points, snug: float) -> float:
    """The smallest share of `across` that leaves every pair of slots `snug` apart."""
    if len(along) < 2 or closest_pair(along) >= snug:
        return 0.0
    low, high = 0.0, 1.0
    for _ in range(7):
        middle = (low + high) / 2
        if closest_pair(along + middle * across) >= snug:
            high = middle
        else:
            low = middle
    return high
