"""Check a request to subdivide some polygons, and answer it."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import shapely

from squarepants._curves.densifying import ready_to_project
from squarepants._geometry.polygons import oriented, repaired
from squarepants._runtime.messages import amount, warn
from squarepants._runtime.progress import showing, stage
from squarepants._spaces.datum import Datum
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Flags, Floats, Ints, Objects
from squarepants._validation.aliases import Integer, Numbers, Real, Shares
from squarepants._validation.checks import check_choice, check_integer, check_number
from squarepants._validation.coordinates import BadRows, refuse
from squarepants._zones.geometry.areas import AreaMeasure, areas_of
from squarepants._zones.model.limits import read_amounts
from squarepants._zones.model.zone_lists import read_by_zone
from squarepants._zones.subdivision.multistart import EFFORTS
from squarepants._zones.subdivision.solver import SubdivisionSolver

MOST_PIECES = 1_000_000

_LEAST_SHARE = 1e-15
"""A smaller one is lost in the sum of the others."""


class Pieces(NamedTuple):
    polygons: Objects  # of all rows, in order
    counts: Ints  # for each row
    names: list[Hashable] | None  # of each row's pieces, if the shares have any


def subdivide_rows(
    shapes: Objects,
    datum: Datum,
    k: Integer | Numbers | None,
    max_area: Real | None,
    shares: Shares | None,
    effort: str | None,
    progress: bool,
) -> Pieces:
    """`k` may have a number for each polygon."""
    level = effort or "medium"
    check_choice("effort", level, EFFORTS)
    polygons, measure = _read_polygons(shapes, datum), AreaMeasure(datum)
    weights = names = None
    if shares is not None:
        by_piece = read_by_zone(shares, "shares")
        weights, names = read_amounts(by_piece, "shares", each="piece"), by_piece.names
    counts = _counts(polygons, datum, k, max_area, weights)
    pieces = [np.empty(0, object)]
    with showing(progress), stage("pieces", int(counts.sum())) as advance:
        for row in np.flatnonzero(counts).tolist():
            own_shares = np.ones(counts[row]) if weights is None else weights / weights.max()
            if own_shares.min() < _LEAST_SHARE * own_shares.sum():
                raise _beyond_precision(row, own_shares)
            solve = SubdivisionSolver(measure, EFFORTS[level])
            try:
                pieces.append(solve(polygons[row], own_shares))
            except FloatingPointError:
                raise _beyond_precision(row, own_shares) from None
            advance(len(own_shares))
    rows = np.arange(len(counts), dtype=np.int64).repeat(counts)
    no_sites = np.empty((0, 2))
    ready = ready_to_project(np.concatenate(pieces), no_sites, MapDomain(datum), rows)
    return Pieces(ready, counts, names)


def _beyond_precision(row: int, shares: Floats) -> BadRows:
    if (least := shares.min() / shares.sum()) < 1 / MOST_PIECES:
        fault = f"cannot be cut finely enough for a piece with {least:.2g} of its area"
        remedy = "Make the smallest shares larger, or leave them out."
    else:
        fault = "is too thin in places for float64 to cut"
        remedy = "Ask for fewer or more even pieces, or simplify the polygon."
    return BadRows(np.full(1, row, np.int64), fault, remedy)


def _read_polygons(shapes: Objects, datum: Datum) -> Objects:
    shapes = np.where(shapely.is_missing(shapes), shapely.Polygon(), shapes)
    no_area = (shapely.get_dimensions(shapes) < 2) & ~shapely.is_empty(shapes)
    if no_area.any():
        fault = f"is a {shapes[no_area.argmax()].geom_type}, which has no area"
        refuse(no_area, fault, "Give polygons; buffer or polygonize makes them.")
    xy, row = shapely.get_coordinates(shapes, return_index=True)
    limits = np.array([2, 0.25]) * datum.turn if datum.lonlat else 1e150
    in_range = (abs(xy) <= limits).all(axis=1)
    is_faulty = np.isin(range(len(shapes)), row[~in_range])
    remedy = "Mend it, and check the CRS: x is longitude." if datum.lonlat else "Mend it."
    refuse(is_faulty, "has a coordinate that is NaN or out of range", remedy)
    polygons = oriented(repaired(shapes))
    if lost := int(shapely.is_empty(polygons).sum()):
        warn(
            f"{lost:,} of {len(shapes):,} rows have a missing or empty geometry, or no area, and "
            "give no pieces."
        )
    return polygons


def _counts(
    polygons: Objects,
    datum: Datum,
    k: Integer | Numbers | None,
    max_area: Real | None,
    shares: Floats | None,
) -> Ints:
    """How many pieces each polygon gives."""
    has_area = ~shapely.is_empty(polygons)
    if (k is None and shares is None) == (max_area is None):
        raise ValueError("Give k or shares, or else max_area.")
    if max_area is not None:
        counts = _counts_by_area(polygons, datum, max_area)
    elif k is None and shares is not None:
        counts = np.full(len(polygons), len(shares), np.float64)
    elif np.asarray(k, object).ndim == 0:
        counts = np.full(len(polygons), check_integer("k", k, 1), np.float64)
    else:
        counts = _counts_by_row(np.asarray(k, object), has_area)
    if shares is not None and (counts[has_area] != len(shares)).any():
        raise ValueError(
            f"shares lists {len(shares):,} pieces, and k gives another number. Leave k out."
        )
    total = counts[has_area].sum()
    if total > MOST_PIECES:
        hint = "" if max_area is None else _hint_at_unit(polygons, datum)
        raise ValueError(
            f"That would give {amount(total)} pieces, and the limit is {MOST_PIECES:,}."
            f"{hint} Ask for fewer, or take some rows at a time."
        )
    return np.where(has_area, counts, 0).astype(np.int64)


def _counts_by_area(polygons: Objects, datum: Datum, max_area: Real) -> Floats:
    largest = check_number("max_area", max_area, 0)
    if largest == 0:
        raise ValueError("max_area must be above 0.")
    with np.errstate(over="ignore"):
        needed = areas_of(polygons, datum) / largest * (1 - 1e-9)
    return np.maximum(np.ceil(needed), 1)


def _counts_by_row(k: Objects, has_area: Flags) -> Floats:
    numbers = [value if isinstance(value, int | float | np.number) else np.nan for value in k]
    counts = np.array(numbers, np.float64)
    is_whole = (counts >= 1) & (counts == np.floor(counts))
    refuse(has_area & ~is_whole, "has a k that is no whole number of at least 1", "Mend it.")
    return counts


def _hint_at_unit(polygons: Objects, datum: Datum) -> str:
    unit = "m" if datum.lonlat else datum.unit or "the coordinates' unit"
    covered = amount(areas_of(polygons, datum).sum())
    return f" max_area is in square units of {unit}, of which the polygons cover {covered}."
