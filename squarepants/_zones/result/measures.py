"""The figures by which planners compare plans, as columns with a row for each zone."""

from collections.abc import Callable
from functools import partial
from typing import Protocol, TypeVar

import numpy as np

from squarepants._spaces.datum import Datum
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._zones.geometry.areas import areas_of, perimeters_of
from squarepants._zones.geometry.distances import in_space, lengths_between
from squarepants._zones.model.problem import summed
from squarepants._zones.result.assignment import Assignment

_Seen = TypeVar("_Seen")


class OverRows(Protocol):
    """As `ZoneMap.over_rows`."""

    def __call__(self, look: Callable[[Floats, Floats, Ints], _Seen]) -> list[_Seen]: ...


def summary_of(
    assignment: Assignment, datum: Datum, tiles: Objects, pieces: Ints, over_rows: OverRows
) -> dict[str, np.ndarray]:
    columns: dict[str, np.ndarray] = {**assignment.enclosing_zones(), "size": assignment.sizes}
    tables = {"load": assignment.loads}
    if assignment.capacities is not None:
        tables["capacity"] = assignment.capacities
        tables["spare"] = assignment.capacities - assignment.loads
    tables |= {"target": assignment.targets, "deviation": assignment.deviations}
    named = [assignment.columns(word, table).items() for word, table in tables.items()]
    for of_one_load in zip(*named, strict=True):
        columns.update(of_one_load)
    area, perimeter = areas_of(tiles, datum), perimeters_of(tiles, datum)
    mean, greatest = _distances(assignment, datum, over_rows)
    columns |= {
        "pieces": pieces,
        "area": area,
        "perimeter": perimeter,
        "polsby_popper": _quotient(4 * np.pi * area, perimeter**2),
        "mean_distance": mean,
        "max_distance": greatest,
    }
    if assignment.before is not None:
        rows, home = assignment.moved()
        for word, labels in (("gained", assignment.labels[rows]), ("lost", home)):
            moved = summed(labels + 1, assignment.row_loads[rows], assignment.counts[-1] + 1)[1:]
            columns |= assignment.columns(word, moved)
    return columns


def _quotient(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, np.full(above.shape, np.nan), where=below > 0)


def _distances(assignment: Assignment, datum: Datum, over_rows: OverRows) -> tuple[Floats, Floats]:
    """The mean goes by the first load."""
    zones, travel = len(assignment.sizes), assignment.travel
    if travel is not None:
        parts = [_reach(travel.lengths, assignment.row_loads[:, 0], assignment.labels, zones)]
    else:
        moments = np.sum(over_rows(partial(_moments, datum, zones)), axis=0)
        parts = over_rows(partial(_reach_from, datum, _centres(moments, assignment, datum)))
    travelled, greatest = (np.array(column) for column in zip(*parts, strict=True))
    greatest = np.where(assignment.sizes > 0, greatest.max(axis=0), np.nan)
    return _quotient(travelled.sum(axis=0), assignment.loads[:, 0]), greatest


def _moments(datum: Datum, zones: int, xy: Floats, loads: Floats, labels: Ints) -> Floats:
    """Of the loads, and of the rows."""
    space = in_space(xy, datum)
    return summed(labels + 1, np.column_stack([space * loads[:, None], space]), zones + 1)[1:]


def _centres(moments: Floats, assignment: Assignment, datum: Datum) -> Floats:
    loads, sizes = assignment.loads[:, :1], np.maximum(assignment.sizes, 1)[:, None]
    x, y, z = np.where(loads > 0, _quotient(moments[:, :3], loads), moments[:, 3:] / sizes).T
    if not datum.lonlat:
        return np.column_stack([x, y])
    angles = np.arctan2(y, x), np.arctan2(z, (1 - datum.geod.es) * np.hypot(x, y))
    return np.column_stack(angles) * (datum.turn / (2 * np.pi))


def _reach_from(
    datum: Datum, centres: Floats, xy: Floats, loads: Floats, labels: Ints
) -> tuple[Floats, Floats]:
    return _reach(lengths_between(xy, centres[labels], datum), loads, labels, len(centres))


def _reach(lengths: Floats, loads: Floats, labels: Ints, zones: int) -> tuple[Floats, Floats]:
    """Each zone's sum of load × length, and its greatest length to a row that can be reached."""
    known = (labels >= 0) & (np.isfinite(lengths) | (loads > 0))
    greatest = np.zeros(zones)
    np.maximum.at(greatest, labels[known], lengths[known])
    travelled = np.bincount(labels[known], loads[known] * lengths[known], zones)
    return travelled.astype(np.float64), greatest
