"""The public functions that divide points or land into equal parts."""

import numpy as np
import shapely

from squarepants._results.hierarchy import Hierarchy
from squarepants._results.zones import Zones
from squarepants._spaces.datum import Datum
from squarepants._validation.aliases import (
    Capacities,
    DepotsLike,
    EffortLevel,
    Geometries,
    Limit,
    Loads,
    PointsLike,
    Real,
    RegionLike,
    RowRule,
    Shares,
    ZoneCount,
    ZoneSpace,
)
from squarepants._validation.checks import check_choice, check_integer
from squarepants._validation.coordinates import check_same_index
from squarepants._zones.model.instance import read_instance
from squarepants._zones.model.request import Request
from squarepants._zones.pipeline import zone_rows
from squarepants._zones.subdivision.subdivide import subdivide_rows


def zones(
    points: PointsLike,
    k: ZoneCount | None = None,
    *,
    load: Loads | None = None,
    tolerance: Limit | None = None,
    min_load: Limit | Capacities | None = None,
    max_load: Limit | None = None,
    shares: Shares | None = None,
    capacities: Capacities | None = None,
    depots: DepotsLike | None = None,
    max_distance: Real | None = None,
    current: RowRule | None = None,
    fixed: RowRule | None = None,
    together: RowRule | None = None,
    by: RowRule | RegionLike | None = None,
    space: ZoneSpace = "euclidean",
    effort: EffortLevel | None = None,
    seed: int = Request.seed,
    progress: bool = Request.progress,
) -> Zones[Hierarchy]:
    """Divide points into compact zones of equal load, or by a planner's rules.

    They are convex, and made by straight cuts, unless there are several loads, `depots`, `current`,
    `fixed` or `together`. A limit or rule that is given is met, or the call raises and says how
    near it came. The one exception is a site over `max_load`, which becomes a zone of its own,
    with a warning.

    Parameters
    ----------
    points : array_like, shape (n, 2)
        Coincident rows are one site, which is never parted.
    k : int, tuple of int or mapping, optional
        Exactly this many zones. A tuple nests them: (3, 12) is 3 regions of 4 zones. With `by`,
        a mapping gives each group its count.
    load : array_like, optional
        What is balanced: a non-negative number for each row. By default, rows are counted.
        With a column for each of several loads, all are balanced, and each limit below may be a
        mapping by the load's position or name.
    tolerance : float, optional
        The most that a zone's load may differ from its target, as a share of it. By default the
        aim is 0.02, and missing it gets a warning, unless whole rows allow no better.
    min_load, max_load : float, optional
        With `k`, bounds in place of the tolerance. Without it, there are as few zones as can be
        found under `max_load`, or else as many as can be found over `min_load`. That may also
        go by zone, as `capacities` does; a zone that a mapping leaves out has no minimum.
    shares : sequence or mapping, optional
        Each zone's part of the load, in any scale. A mapping names the zones, in its order.
    capacities : sequence, mapping or table, optional
        The most that each zone may hold, with a column for each load.
    depots : array_like, shape (k, 2), or mapping, optional
        A point for each zone. The aim becomes the least sum of load × distance to the depots.
    max_distance : float, optional
        With `depots`, the farthest that any row may be from its depot; for lon/lat, in metres.
    current : array_like, optional
        Each row's zone today, or None for a new row. The aim becomes moving little load.
    fixed : array_like, optional
        The zone that each row must be in, by name or number, or None if it is free.
    together : array_like, optional
        Rows with the same value share a zone. Those with None are free.
    by : array_like, optional
        Each row's group. No zone crosses a group, and zones are balanced within each. This and
        the three before it may be mappings by the row's position. In all, a blank is like None.
    space : {"euclidean", "lonlat"}
    effort : {"low", "medium", "high"}, optional
        How hard to search for short outlines. By default, less for more sites and zones.
    seed : int
        For the random search that makes zones where straight cuts cannot.
    progress : bool
        Show progress bars.

    Returns
    -------
    Zones
        With each row's label, each zone's load, and territories.

    Raises
    ------
    InfeasibleError
        If a limit or rule was not met. It is a ValueError, and says whether no plan exists.
    ValueError
        If a row cannot be used, or options are unknown or do not go together.
    TypeError
        If an argument is of the wrong kind, such as text for `k`.

    Examples
    --------
    >>> import numpy as np
    >>> import squarepants
    >>> points = np.random.default_rng(0).random((600, 2))
    >>> squarepants.zones(points, 4, tolerance=0).loads.tolist()
    [150.0, 150.0, 150.0, 150.0]
    >>> len(squarepants.zones(points, max_load=70))
    9
    """
    request = Request.from_arguments(locals())
    for option in ("load", "current", "fixed", "together", "by"):
        check_same_index(option, getattr(request, option), points)
    return Zones(zone_rows(read_instance(points, request, space), request), Hierarchy)


def subdivide(
    polygon: shapely.Polygon | shapely.MultiPolygon,
    k: int | None = None,
    *,
    max_area: float | None = None,
    shares: Shares | None = None,
    space: ZoneSpace = "euclidean",
    effort: EffortLevel | None = None,
    progress: bool = False,
) -> Geometries:
    """Cut a polygon into compact, connected pieces of equal area, which tile it.

    Parameters
    ----------
    polygon : shapely.Polygon or shapely.MultiPolygon
        An invalid one is repaired, in a copy. Small islands go whole to a near piece.
    k : int, optional
        The number of pieces.
    max_area : float, optional
        In place of `k`: the fewest equal pieces that are no larger. For lon/lat it is in square
        metres.
    shares : sequence or mapping, optional
        In place of `k`: each piece's part of the area, in any scale.
    space : {"euclidean", "lonlat"}
    effort : {"low", "medium", "high"}, optional
        How hard to search for short borders; medium by default.
    progress : bool
        Show a progress bar.

    Returns
    -------
    numpy.ndarray of shapely.Polygon or shapely.MultiPolygon
        The pieces, in the order of any `shares`.

    Raises
    ------
    ValueError
        If `polygon` is a point or line, or the number of pieces is not given in exactly one way.
    TypeError
        If `polygon` is not one Shapely geometry.

    Examples
    --------
    >>> import shapely
    >>> import squarepants
    >>> pieces = squarepants.subdivide(shapely.box(0, 0, 6, 2), shares=[1, 2])
    >>> shapely.area(pieces).round(6).tolist()
    [4.0, 8.0]
    """
    check_choice("space", space, ("euclidean", "lonlat"))
    if not isinstance(polygon, shapely.Geometry | None):
        raise TypeError(
            f"polygon must be one Shapely polygon, not {type(polygon).__name__}. For a frame, use "
            "gdf.sqp.subdivide."
        )
    shapes = np.array([polygon], object)
    datum = Datum(None, space == "lonlat")
    count = k if k is None else check_integer("k", k, 1)
    return subdivide_rows(shapes, datum, count, max_area, shares, effort, progress).polygons
