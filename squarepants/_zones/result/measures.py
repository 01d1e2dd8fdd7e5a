"""The figures by which planners compare plans, as columns with a row for each zone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from squarepants._spaces.datum import Datum
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._zones.geometry.areas import areas_of, perimeters_of
from squarepants._zones.geometry.distances import in_space, lengths_between
from squarepants._zones.model.problem import summed
from squarepants._zones.result.assignment import Assignment

OverRows = Callable[[Callable[[Floats, Floats, Ints], Any]], list[Any]]


def summary_of(
    assignment: Assignment, datum: Datum, tiles: Objects, pieces: Ints, over_rows: OverRows
) -> dict[str, Any]:
    loads = [
        assignment.columns(word, table).items()
        for word, table in (
            ("load", assignment.loads),
            ("target", assignment.targets),
            ("deviation", assignment.deviations),
        )
    ]
    area, perimeter = areas_of(tiles, datum), perimeters_of(tiles, datum)
    mean, greatest = _distances(assignment, datum, over_rows)
    columns = {
        "size": assignment.sizes,
        **dict(column for three in zip(*loads, strict=True) for column in three),
        "pieces": pieces,
        "area": area,
        "perimeter": perimeter,
        "polsby_popper": _quotient(4 * np.pi * area, perimeter**2),
        "mean_distance": mean,
        "max_distance": greatest,
    }
    if assignment.before is not None:
        (rows, home), zones = assignment.moved(), assignment.counts[-1]
        for word, labels in (("gained", assignment.labels[rows]), ("lost", home)):
            columns |= assignment.columns(
                word, summed(labels + 1, assignment.row_loads[rows], zones + 1)[1:]
            )
    return columns


def _quotient(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, np.full(above.shape, np.nan), where=below > 0)


def _distances(assignment: Assignment, datum: Datum, over_rows: OverRows) -> tuple[Floats, Floats]:
    """The mean goes by the first load."""
    if assignment.travel is not None:
        parts = [
            _reach(
                assignment.travel.lengths,
                assignment.row_loads[:, 0],
                assignment.labels,
                len(assignment.sizes),
            )
        ]
    else:
        moments = np.sum(over_rows(partial(_moments, datum, len(assignment.sizes))), axis=0)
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
    known, greatest = (labels >= 0) & (np.isfinite(lengths) | (loads > 0)), np.zeros(zones)
    np.maximum.at(greatest, labels[known], lengths[known])
    travelled = np.bincount(labels[known], loads[known] * lengths[known], zones)
    return travelled.astype(np.float64), greatest
