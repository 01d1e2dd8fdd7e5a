"""The public functions that build hierarchies, and draw and check their curves."""

from squarepants._curves.checking import check_curves
from squarepants._hierarchy.distances import cluster_space
from squarepants._hierarchy.metric.dense import read_metric
from squarepants._hierarchy.points import cluster_points
from squarepants._results.hierarchy import Hierarchy
from squarepants._runtime.progress import showing
from squarepants._spaces.datum import datum_of
from squarepants._spaces.registry import as_drawn, in_degrees
from squarepants._validation.aliases import (
    EffortLevel,
    Geometries,
    GeometriesLike,
    GroupLevels,
    HierarchyObjective,
    Method,
    MetricLike,
    Observations,
    OutlineShape,
    PointsLike,
    SpaceName,
)
from squarepants._validation.grouping import grouping_by_position
from squarepants._validation.options import Levels, Options, Style


def cluster(
    points: PointsLike,
    *,
    space: SpaceName = "euclidean",
    objective: HierarchyObjective = "perimeter",
    method: Method = "refined",
    groups: GroupLevels | None = None,
    shape: OutlineShape = "hull",
    disjoint: bool = Options.disjoint,
    effort: EffortLevel | None = None,
    delta: float | None = None,
    curvature: float = Options.curvature,
    progress: bool = Options.progress,
) -> Hierarchy:
    """Cluster points so that the clusters' lengths have a small sum.

    Parameters
    ----------
    points : array_like, shape (n, 2)
        One point a row; three columns for ``space="hyperboloid"``. Coincident rows are one site:
        they merge first, at no cost.
    space : str
        ``"euclidean"``, ``"lonlat"`` (degrees in, metres out), or a model of the hyperbolic plane:
        ``"poincare"``, ``"klein"``, ``"halfplane"``, ``"native"``, ``"polar"``, ``"hyperboloid"``.
    objective : {"perimeter", "mst"}
        Measure a cluster by its convex hull's perimeter, or its minimum spanning tree's length.
    method : {"refined", "natural", "paper", "exact"}
        Our shortest, never costlier than the paper's; nearly as short, with first cuts that follow
        gaps and thin places in the data; the paper's; or the optimum, up to 20 sites.
    groups : sequence, or a list of those, optional
        Each row's group; with a list, at several levels from coarse to fine. Each group is one
        cluster, and cuts part groups before their insides. Rows in no group form one more.
    shape : {"hull", "box"}
        With ``"box"``, split only along the axes, as `pants` does for rectangles.
    disjoint : bool
        With ``method="exact"``, allow only hierarchies whose sibling hulls are disjoint, as
        `pants` does.
    effort : {"low", "medium", "high"}, optional
        How hard the refined method searches for short perimeters. By default, less on larger
        inputs.
    delta : float, optional
        In a hyperbolic space, the separation of the centres in the paper's method.
    curvature : float
        Of a hyperbolic space. At −c, the disk models have radius 1/√c.
    progress : bool
        Show progress bars.

    Returns
    -------
    Hierarchy
        Its leaves are the rows, in order.

    Raises
    ------
    ValueError
        If a point is not finite or not in the space, or options are unknown or do not go together.
    TypeError
        If the coordinates or a numeric option are not numbers.

    Examples
    --------
    >>> import squarepants
    >>> squarepants.cluster([(0, 0), (3, 0), (0, 4)]).costs.tolist()
    [6.0, 12.0]
    """
    options = Options(
        space=space,
        objective=objective,
        method=method,
        shape=shape,
        disjoint=disjoint,
        effort=effort,
        delta=delta,
        curvature=curvature,
        progress=progress,
    )
    return Hierarchy(cluster_points(points, options, groups=groups))


def cluster_metric(
    X: Observations,
    *,
    metric: MetricLike = "precomputed",
    method: Method = "refined",
    groups: GroupLevels | None = None,
    curvature: float = Options.curvature,
    progress: bool = Options.progress,
) -> Hierarchy:
    """Cluster any metric space so that the clusters' minimum spanning trees have a small sum.

    Parameters
    ----------
    X : array_like or sequence
        A distance matrix, square or condensed; or the observations that `metric` compares.
    metric : str or callable
        ``"precomputed"``; a name that `scipy.spatial.distance.cdist` knows; ``"poincare"``, for the
        Poincaré ball in any dimension; or a function of two observations. All but the first need
        O(n) memory and O(n²) time.
    method, groups
        As for `cluster`.
    curvature : float
        Of the Poincaré ball, whose radius at −c is 1/√c.
    progress : bool
        Show progress bars.

    Returns
    -------
    Hierarchy
        Its leaves are the observations, in order, and its objective is ``"mst"``.

    Raises
    ------
    ValueError
        If `X` is no distance matrix, a distance is negative or not finite, or an option is unknown.

    Examples
    --------
    >>> import squarepants
    >>> words = ["pants", "pints", "tree", "free"]
    >>> tree = squarepants.cluster_metric(words, metric=lambda a, b: len(set(a) ^ set(b)))
    >>> sorted(tree.members(cluster).tolist() for cluster in tree.children[-1])
    [[0, 1], [2, 3]]
    """
    options = Options(objective="mst", method=method, progress=progress)
    with showing(options.progress):
        space = read_metric(X, metric, curvature)
        grouping = None if groups is None else grouping_by_position(groups, X, len(space))
        return Hierarchy(cluster_space(space, options, grouping))


def pants(
    points: PointsLike,
    *,
    space: SpaceName = "euclidean",
    method: Method = "refined",
    groups: GroupLevels | None = None,
    shape: OutlineShape = "hull",
    padding: float | None = None,
    margin: float | None = None,
    outer: bool = False,
    effort: EffortLevel | None = None,
    delta: float | None = None,
    curvature: float = Options.curvature,
    progress: bool = Options.progress,
) -> Geometries:
    """Nested closed curves that never touch, and cut the plane into pairs of pants.

    Parameters
    ----------
    points, space, method, groups, effort, delta, curvature, progress
        As for `cluster`.
    shape : {"hull", "box"}
        Rounded convex hulls, or axis-parallel rectangles.
    padding : float, optional
        The room that each level of nesting adds, as a fraction of its sites' spacing. The default
        reads well on a map; 0 is as tight as floating point allows.
    margin : float, optional
        The most room around any hull: in metres for lon/lat, and otherwise in the points' unit.
    outer : bool
        Also return the curve around all sites, last.

    Returns
    -------
    numpy.ndarray of shapely.LineString
        max(m − 2, 0) curves for m sites, in the order of the clusters of
        ``cluster(points, ..., disjoint=True)``. They are in the input's coordinates, or for
        ``"polar"`` and ``"hyperboloid"`` in the Poincaré disk. One that crosses the antimeridian
        is cut there into a MultiLineString. With `groups` or ``method="natural"``, leave
        ``disjoint`` out there: the curves bend where they must, and may have several rings.

    Raises
    ------
    ValueError
        If a point is not finite or not in the space, or options are unknown or do not go together.
    TypeError
        If the coordinates or a numeric option are not numbers.

    Examples
    --------
    >>> import squarepants
    >>> (curve,) = squarepants.pants([(0, 0), (0, 1), (100, 0)], padding=0)
    >>> round(curve.length, 6)
    2.0
    """
    options = Options(
        space=space,
        method=method,
        shape=shape,
        disjoint=groups is None and method != "natural",
        effort=effort,
        delta=delta,
        curvature=curvature,
        progress=progress,
    )
    style = Style(None, padding, margin)
    with showing(progress):
        outlines = cluster_points(points, options, drawn=True, groups=groups).outlines(style)
        return outlines.curves(outlines.select(Levels(outer=outer)))


def check_pants(
    curves: GeometriesLike,
    points: PointsLike,
    *,
    space: SpaceName = "euclidean",
    outer: bool = False,
    curvature: float = Options.curvature,
) -> None:
    """Check that curves are a pants decomposition of the points, however they were made.

    They must be simple and closed, touch neither each other nor a site, and leave exactly two
    curves or sites in every region. Sites too close for float64 to part may count as one.

    Parameters
    ----------
    curves : sequence of shapely.LineString
    points : array_like, or a sequence of shapely.Point
    space, curvature
        As for `pants`. They are needed where curves are not in the points' own coordinates.
    outer : bool
        Expect a curve around all sites as well.

    Raises
    ------
    ValueError
        Naming the first curves or sites at fault, by position.

    Examples
    --------
    >>> import squarepants
    >>> points = [(0, 0), (0, 1), (5, 0), (5, 1)]
    >>> curves = squarepants.pants(points)
    >>> squarepants.check_pants(curves, points)
    >>> squarepants.check_pants([curves[0], curves[0]], points)
    Traceback (most recent call last):
    ValueError: Curves 0 and 1 touch or cross.
    """
    xy, least_magnitude = as_drawn(points, Options(space=space, curvature=curvature))
    wraps_around = space == "lonlat" or in_degrees(points)
    full_turn = datum_of(points, "lonlat").turn if wraps_around else 0.0
    check_curves(getattr(curves, "geometry", curves), xy, least_magnitude, full_turn, outer)
