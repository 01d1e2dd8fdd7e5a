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
from squarepants._zones.result.assignment import Tally

OverRows = Callable[[Callable[[Floats, Floats, Ints], Any]], list[Any]]


def summary_of(
    tally: Tally, datum: Datum, tiles: Objects, pieces: Ints, over_rows: OverRows
) -> dict[str, Any]:
    loads = [
        tally.columns(word, table).items()
        for word, table in (
            ("load", tally.loads),
            ("target", tally.targets),
            ("deviation", tally.deviations),
        )
    ]
    area, perimeter = areas_of(tiles, datum), perimeters_of(tiles, datum)
    mean, greatest = _distances(tally, datum, over_rows)
    columns = {
        "size": tally.sizes,
        **dict(column for three in zip(*loads, strict=True) for column in three),
        "pieces": pieces,
        "area": area,
        "perimeter": perimeter,
        "polsby_popper": _quotient(4 * np.pi * area, perimeter**2),
        "mean_distance": mean,
        "max_distance": greatest,
    }
    if tally.before is not None:
        (rows, home), zones = tally.moved(), tally.counts[-1]
        for word, labels in (("gained", tally.labels[rows]), ("lost", home)):
            columns |= tally.columns(word, summed(labels + 1, tally.row_loads[rows], zones + 1)[1:])
    return columns


def _quotient(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, np.full(above.shape, np.nan), where=below > 0)


def _distances(tally: Tally, datum: Datum, over_rows: OverRows) -> tuple[Floats, Floats]:
    """The mean goes by the first load."""
    if tally.travel is not None:
        parts = [
            _reach(tally.travel.lengths, tally.row_loads[:, 0], tally.labels, len(tally.sizes))
        ]
    else:
        moments = np.sum(over_rows(partial(_moments, datum, len(tally.sizes))), axis=0)
        parts = over_rows(partial(_reach_from, datum, _centres(moments, tally, datum)))
    travelled, greatest = (np.array(column) for column in zip(*parts, strict=True))
    greatest = np.where(tally.sizes > 0, greatest.max(axis=0), np.nan)
    return _quotient(travelled.sum(axis=0), tally.loads[:, 0]), greatest


def _moments(datum: Datum, zones: int, xy: Floats, loads: Floats, labels: Ints) -> Floats:
    """Of the loads, and of the rows."""
    space = in_space(xy, datum)
    return summed(labels + 1, np.column_stack([space * loads[:, None], space]), zones + 1)[1:]


def _centres(moments: Floats, tally: Tally, datum: Datum) -> Floats:
    loads, sizes = tally.loads[:, :1], np.maximum(tally.sizes, 1)[:, None]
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
