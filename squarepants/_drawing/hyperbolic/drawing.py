"""Draw geodesic loops as polylines in a model, and check them as Shapely will read them."""

from collections.abc import Callable

import numpy as np
import shapely

from squarepants._drawing.contacts import related, touching
from squarepants._drawing.drawing import Drawing
from squarepants._drawing.hyperbolic.offsets import Loop
from squarepants._geometry.hyperbolic.models import radius_of
from squarepants._runtime import progress
from squarepants._structures.arrays import Flags, Floats, Ints, Objects
from squarepants._structures.trees import layout_of

_FINENESS = (1.0, 0.2, 0.04)
"""The shares of each tolerance to try, until the curves pass."""

_VISIBLE = 5e-4
"""The sag, as a share of a curve's extent, at which an arc begins to look like a polygon."""

_MOST_HALVINGS = 18


class CurvedDrawing(Drawing):
    """`project` takes half-plane points to those of `model`, where the leaves are `xy`."""

    def __init__(
        self,
        loop: Callable[[int], Loop],
        children: Ints,
        fused: Flags,
        xy: Floats,
        project: Callable[[np.ndarray], Floats],
        model: str,
    ) -> None:
        self.children, self.fused = children, fused
        self._loop, self._xy, self._project, self._model = loop, xy, project, model

    def _rings(self, nodes: Ints) -> Objects:
        rings = np.empty(len(nodes), object)
        pending, tries = np.arange(len(nodes), dtype=np.int64), np.zeros(len(nodes), np.int64)
        faulty = pending
        while len(pending):
            with progress.stage("curves", len(pending)) as advance:
                for i in pending:
                    rings[i] = self._draw(self._loop(int(nodes[i])), _FINENESS[tries[i]])
                    advance(1)
            tries[pending] += 1
            faulty = self._faults(rings, nodes)
            pending = faulty[tries[faulty] < len(_FINENESS)]
        if len(faulty) == 0:
            return rings
        raise ValueError(
            f"Some curves ({len(faulty):,}) are past the limit of float64 in {self._model} "
            "coordinates: sites are too close to each other for their radius. Round the points, or "
            "use another padding or method. The hierarchy is still available, and sqp.pants() can "
            "draw just its upper levels, with max_depth."
        )

    def _draw(self, loop: Loop, fineness: float) -> shapely.LineString:
        """Halve each edge until its chord is within tolerance of its arc."""
        if len(loop.points) < 3:
            return shapely.LineString()
        points = np.append(loop.points, loop.points[0])
        tolerance = fineness * np.minimum(loop.tolerance, np.roll(loop.tolerance, -1))
        xy, open_edges = self._project(points), np.arange(len(tolerance), dtype=np.int64)
        visible = _VISIBLE * np.ptp(xy, axis=0).max()
        for _ in range(0 if self._model == "klein" else _MOST_HALVINGS):
            a, b = points[open_edges], points[open_edges + 1]
            middle = _midpoints(a, b)
            middle_xy = self._project(middle)
            sag, stray = self._stray(xy[open_edges], xy[open_edges + 1], middle_xy, middle)
            long = abs(a - b) ** 2 > 2 * a.imag * b.imag  # too long to judge by its midpoint
            split = long | (stray > tolerance[open_edges]) | (sag > visible)
            if not split.any():
                break
            at = open_edges[split]
            points, xy = (
                np.insert(points, at + 1, middle[split]),
                np.insert(xy, at + 1, middle_xy[split], 0),
            )
            tolerance = np.insert(tolerance, at, tolerance[at])
            open_edges = ((at + np.arange(len(at), dtype=np.int64))[:, None] + (0, 1)).ravel()
        return shapely.linestrings(xy)

    def _stray(
        self, a: Floats, b: Floats, middle: Floats, point: np.ndarray
    ) -> tuple[Floats, Floats]:
        """How far `middle` is from the chord ab, beyond roundoff: as drawn, and hyperbolically."""
        chord, off = b - a, middle - a
        length = np.maximum(np.hypot(*chord.T), 1e-300)
        sag = abs(chord[:, 0] * off[:, 1] - chord[:, 1] * off[:, 0]) / length
        sag -= 2.0**-50 * abs(middle).max(axis=1)
        if self._model == "halfplane":
            return sag, sag / middle[:, 1]
        r = radius_of(point.real, point.imag) + 1e-150
        if self._model == "poincare":
            return sag, sag * (1 + np.cosh(r))
        # Native coordinates are true along radii, and shrink circles by this factor.
        shrink = np.sinh(r) / r
        around = (chord[:, 0] * middle[:, 1] - chord[:, 1] * middle[:, 0]) / (length * r)
        return sag, sag * shrink / np.sqrt(1 + (shrink**2 - 1) * around**2)

    def _faults(self, rings: Objects, nodes: Ints) -> Ints:
        """The rings that touch anything, or do not enclose exactly their clusters."""
        faulty = shapely.is_empty(rings) | ~shapely.is_simple(rings)
        faulty[touching(rings).ravel()] = True
        sites, layout = shapely.points(self._xy), layout_of(self.children, len(self._xy))
        sound = np.flatnonzero(~faulty)
        insides = self._polygons(rings[sound], np.arange(len(sound), dtype=np.int64))
        which, site = related(insides, sites, "intersects")
        shapely.prepare(insides)
        faulty[sound[which[~shapely.contains_xy(insides[which], *self._xy[site].T)]]] = True
        ring = sound[which]
        place = site - layout.start[nodes[ring]]
        faulty[ring[(place < 0) | (place >= layout.size[nodes[ring]])]] = True
        return np.flatnonzero(
            faulty | (np.bincount(ring, minlength=len(rings)) != layout.size[nodes])
        )


def _midpoints(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    height = a.imag + b.imag
    x = (a.real * b.imag + b.real * a.imag) / height
    return x + 1j * np.sqrt(a.imag * b.imag) * np.hypot(a.real - b.real, height) / height
