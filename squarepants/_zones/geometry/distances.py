"""Distances from depots to units: in the plane, on the globe, or from a table."""

import math
from typing import NamedTuple

import numpy as np

from squarepants._geometry.globe.ellipsoid import normals_of, positions_of
from squarepants._runtime.jit import inlined
from squarepants._spaces.datum import Datum
from squarepants._structures.arrays import Flags, Floats, Ints


class Distances(NamedTuple):
    """A `table` of units × depots holds them, if it has any rows. Or else positions give them.

    On the globe, a distance is the arc over a chord on a sphere of this `diameter`, which is so
    large that the ellipsoid's geodesic is no shorter. In the plane it is 0.

    `too_far` marks the pairs of units × depots that a max_distance rules out, if it has any rows.
    Their distances are infinite.
    """

    units: Floats
    depots: Floats
    diameter: float
    table: Floats
    too_far: Flags = np.empty((0, 0), np.bool_)

    @classmethod
    def straight(cls, xy: Floats, depots: Floats, datum: Datum) -> "Distances":
        diameter = 2 * datum.geod.a**2 / datum.geod.b if datum.lonlat else 0.0
        return cls(in_space(xy, datum), in_space(depots, datum), diameter, np.empty((0, 0)))

    @classmethod
    def tabled(cls, table: Floats) -> "Distances":
        """An infinite entry means that there is no way."""
        return cls(np.empty((len(table), 0)), np.empty((table.shape[1], 0)), 0.0, table)

    def among(self, units: Ints, depots: Ints | slice = slice(None)) -> "Distances":
        table, too_far = self.table, self.too_far
        if len(table):
            table = np.ascontiguousarray(table[units][:, depots])
        if len(too_far):
            too_far = np.ascontiguousarray(too_far[units][:, depots])
        return Distances(self.units[units], self.depots[depots], self.diameter, table, too_far)

    def out_of_reach(self, labels: Ints) -> Flags:
        """Whether each unit is too far from the depot of its label."""
        if len(self.too_far) == 0:
            return np.zeros(len(labels), np.bool_)
        return self.too_far[np.arange(len(labels), dtype=np.int64), labels]

    def between(self, units: Ints, depots: Ints | int) -> Floats:
        """For pairs, which broadcast."""
        lengths = self._unlimited(units, depots)
        if len(self.too_far) == 0:
            return lengths
        return np.where(self.too_far[units, depots], np.inf, lengths)

    def _unlimited(self, units: Ints, depots: Ints | int) -> Floats:
        if len(self.table):
            return self.table[units, depots]
        squares = ((self.units[units, axis] - self.depots[depots, axis]) ** 2 for axis in range(3))
        chords = np.sqrt(sum(squares))
        if self.diameter == 0:
            return chords
        return self.diameter * np.arcsin(np.minimum(chords / self.diameter, 1))


def in_space(xy: Floats, datum: Datum) -> Floats:
    """Three coordinates for each point of a map: in metres, if it lies on the globe."""
    if datum.lonlat:
        return positions_of(normals_of(xy * (360 / datum.turn)), datum.geod.a, datum.geod.es)
    return np.column_stack([xy, np.zeros(len(xy))])


def lengths_between(a: Floats, b: Floats, datum: Datum) -> Floats:
    """True ones, between pairs of points of a map."""
    if not datum.lonlat:
        return np.hypot(*(b - a).T)
    degrees = np.column_stack([a, b]) * (360 / datum.turn)
    # pyproj would read arrays of one as scalars.
    columns = degrees.T.tolist() if len(a) < 2 else degrees.T
    _, _, lengths = datum.geod.inv(*columns)
    return np.array(lengths, float)


@inlined
def distance(distances: Distances, unit: int, depot: int, beyond: float) -> float:
    """One that is `beyond` some length may be understated, but not to less than that."""
    if len(distances.too_far) and distances.too_far[unit, depot]:
        return np.inf
    if len(distances.table):
        return distances.table[unit, depot]
    x = distances.units[unit, 0] - distances.depots[depot, 0]
    y = distances.units[unit, 1] - distances.depots[depot, 1]
    z = distances.units[unit, 2] - distances.depots[depot, 2]
    chord = math.sqrt(x * x + y * y + z * z)
    if distances.diameter == 0 or chord >= beyond:
        return chord
    return distances.diameter * math.asin(min(chord / distances.diameter, 1.0))
