"""Check a request to subdivide some polygons, and answer it."""

from typing import Any

import numpy as np
import shapely

from squarepants._curves.densifying import ready_to_project
from squarepants._geometry.polygons import oriented, repaired
from squarepants._runtime.messages import amount, warn
from squarepants._runtime.progress import showing, stage
from squarepants._spaces.datum import Datum
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._validation.checks import check_choice, check_integer, check_number
from squarepants._validation.coordinates import BadRows, refuse
from squarepants._zones.geometry.areas import AreaMeasure
from squarepants._zones.model.limits import read_amounts
from squarepants._zones.model.zone_lists import read_by_zone
from squarepants._zones.subdivision.diagram_cut import EFFORTS
from squarepants._zones.subdivision.solver import SubdivisionSolver

MOST_PIECES = 1_000_000

_LEAST_SHARE = 1e-15
"""A smaller one is lost in the sum of the others."""


def subdivide_rows(
    shapes: Objects,
    datum: Datum,
    k: Any,
    max_area: Any,
    shares: Any,
    effort: str | None,
    progress: bool,
) -> tuple[Objects, Ints]:
    """The pieces of all the polygons, and how many each has. `k` may have a number for each."""
    check_choice("effort", effort or "medium", EFFORTS)
    polygons, measure = _read_polygons(shapes, datum), AreaMeasure(datum)
    weights = (
        None
        if shares is None
        else read_amounts(read_by_zone(shares, "shares"), "shares", each="piece")
    )
    counts, found = _counts(polygons, measure, datum, k, max_area, weights), [np.empty(0, object)]
    with showing(progress), stage("pieces", int(counts.sum())) as advance:
        for row in np.flatnonzero(counts).tolist():
            own = np.ones(counts[row]) if weights is None else weights / weights.max()
            if own.min() < _LEAST_SHARE * own.sum():
                raise _beyond_precision(row, own)
            try:
                found.append(
                    SubdivisionSolver(measure, EFFORTS[effort or "medium"])(polygons[row], own)
                )
            except FloatingPointError:
                raise _beyond_precision(row, own) from None
            advance(len(own))
    rows = np.arange(len(counts), dtype=np.int64).repeat(counts)
    return ready_to_project(np.concatenate(found), np.empty((0, 2)), MapDomain(datum), rows), counts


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
    if (flat := (shapely.get_dimensions(shapes) < 2) & ~shapely.is_empty(shapes)).any():
        fault = f"is a {shapes[flat.argmax()].geom_type}, which has no area"
        refuse(flat, fault, "Give polygons; buffer or polygonize makes them.")
    xy, row = shapely.get_coordinates(shapes, return_index=True)
    most = np.array([2, 0.25]) * datum.turn if datum.lonlat else 1e150
    remedy = "Mend it, and check the CRS: x is longitude." if datum.lonlat else "Mend it."
    refuse(
        np.isin(range(len(shapes)), row[~(abs(xy) <= most).all(axis=1)]),
        "has a coordinate that is NaN or out of range",
        remedy,
    )
    polygons = oriented(repaired(shapes))
    if lost := int(shapely.is_empty(polygons).sum()):
        warn(
            f"{lost:,} of {len(shapes):,} rows have a missing or empty geometry, or no area, and "
            "give no pieces."
        )
    return polygons


def _counts(
    polygons: Objects,
    measure: AreaMeasure,
    datum: Datum,
    k: Any,
    max_area: Any,
    shares: Floats | None,
) -> Ints:
    solid = ~shapely.is_empty(polygons)
    if (k is None and shares is None) == (max_area is None):
        raise ValueError("Give k or shares, or else max_area.")
    if max_area is not None:
        if check_number("max_area", max_area, 0) == 0:
            raise ValueError("max_area must be above 0.")
        with np.errstate(over="ignore"):
            wanted = np.maximum(np.ceil(measure.areas(polygons) / max_area * (1 - 1e-9)), 1)
    elif np.ndim(k) == 0:
        wanted = np.full(
            len(polygons),
            len(shares) if k is None and shares is not None else check_integer("k", k, 1),
            np.float64,
        )
    else:
        wanted = np.array(
            [v if isinstance(v, int | float | np.number) else np.nan for v in k], np.float64
        )
        whole = (wanted >= 1) & (wanted == np.floor(wanted))
        refuse(solid & ~whole, "has a k that is no whole number of at least 1", "Mend it.")
    if shares is not None and (wanted[solid] != len(shares)).any():
        raise ValueError(
            f"shares lists {len(shares):,} pieces, and k gives another number. Leave k out."
        )
    if (total := wanted[solid].sum()) > MOST_PIECES:
        unit = "m" if datum.lonlat else datum.unit or "the coordinates' unit"
        covered = amount(measure.areas(polygons).sum())
        hint = f" max_area is in square units of {unit}, of which the polygons cover {covered}."
        raise ValueError(
            f"That would give {amount(total)} pieces, and the limit is {MOST_PIECES:,}."
            f"{hint * (max_area is not None)} Ask for fewer, or take some rows at a time."
        )
    return np.where(solid, wanted, 0).astype(np.int64)
