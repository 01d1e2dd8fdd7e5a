"""The public functions for groups and hierarchies that the caller brings."""

from collections.abc import Hashable, Mapping
from typing import Any

import shapely

from squarepants._curves.taut.groups import outline_groups
from squarepants._hierarchy.given import tree_on_points
from squarepants._results.hierarchy import Hierarchy, as_linkage
from squarepants._spaces.registry import charted, read_sites
from squarepants._validation.aliases import (
    GroupLevels,
    HierarchyObjective,
    Keyed,
    LinkageLike,
    Numbers,
    PointsLike,
    ZoneSpace,
)
from squarepants._validation.coordinates import check_same_index
from squarepants._validation.grouping import Grouping, levels_in
from squarepants._validation.options import GroupStyle, Options, check_on_a_map


def outlines(
    points: PointsLike,
    labels: GroupLevels,
    *,
    space: ZoneSpace = "euclidean",
    noise: Hashable = None,
    min_piece: int = GroupStyle.min_piece,
    concavity: float | None = None,
    padding: float | None = None,
    margin: float | None = None,
) -> dict[Any, shapely.Polygon | shapely.MultiPolygon]:
    """A round outline around each group of points, which touches no other group's.

    Parameters
    ----------
    points : array_like, shape (n, 2)
    labels : array_like, or a list of them
        Each row's group. A list gives several levels, from coarse to fine, and a fine name counts
        within its coarse one.
    space : {"euclidean", "lonlat"}
    noise : optional
        The label that means no group, such as HDBSCAN's −1. A missing label always does. Such rows
        get no outline, and are in no outline's way.
    min_piece : int
        A piece of a group with fewer rows gets no polygon and leaves no hole, unless it is the
        group's largest.
    concavity : float, optional
        From 0, which is as taut as the other groups allow, to 1, which follows every bay. The
        default is 0.5.
    padding : float, optional
        The room around the points, from 0 to 10. The default of 0.1 reads well in a figure.
    margin : float, optional
        The most room around the points: in metres for lon/lat, and otherwise in their unit.

    Returns
    -------
    dict
        A Polygon or MultiPolygon for each label. With a list of levels, a key is a tuple of names
        from the coarsest down, and each outline lies strictly inside its parent's.

    Raises
    ------
    ValueError
        If there is not one label for each point, or an option is out of range.

    Examples
    --------
    >>> import squarepants
    >>> points = [(0, 0), (2, 0), (4, 0), (2, 3), (2, 1)]
    >>> found = squarepants.outlines(points, ["a", "a", "a", "a", "b"])
    >>> found["a"].intersects(found["b"]), len(found["a"].interiors)
    (False, 1)
    """
    check_on_a_map(space, "outlines")
    style = GroupStyle(padding=padding, margin=margin, min_piece=min_piece, concavity=concavity)
    sites = charted(read_sites(points, Options(space=space)))
    rows = len(sites.groups.rows)
    levels, is_nested = levels_in(labels, rows)
    for level in levels:
        check_same_index("labels", level, points)
    grouping = Grouping.read(levels, rows, "labels", noise)
    keys = [path if is_nested else path[0] for path in grouping.paths()[1:]]
    return dict(zip(keys, outline_groups(sites, grouping, style), strict=True))


def as_hierarchy(
    tree: Hierarchy | LinkageLike,
    points: PointsLike | Keyed[Numbers],
    *,
    space: ZoneSpace = "euclidean",
    objective: HierarchyObjective = "perimeter",
) -> Hierarchy:
    """Lay a hierarchy from anywhere on some points, to measure, cut and draw it.

    Parameters
    ----------
    tree : array_like or Hierarchy
        A SciPy linkage matrix, an (n − 1, 2) array of children, or a `Hierarchy`. Cluster ids are
        kept. Cuts follow the heights of a linkage and the order of a `Hierarchy`, and otherwise
        the costs.
    points : array_like, shape (n, 2), or mapping
        One for each leaf, in order. A mapping, such as a graph's layout, goes by the `leaves`.
    space : {"euclidean", "lonlat"}
    objective : {"perimeter", "mst"}
        What the costs measure, as for `cluster`.

    Returns
    -------
    Hierarchy
        Its curves are convex if lines part all siblings, and otherwise bend around each other.

    Raises
    ------
    ValueError
        If the tree is not a binary tree with a leaf for each point.

    Examples
    --------
    >>> import squarepants
    >>> from scipy.cluster.hierarchy import linkage
    >>> points = [(0, 0), (0, 1), (9, 0), (9, 2)]
    >>> tree = squarepants.as_hierarchy(linkage(points, "ward"), points)
    >>> tree.cut(2).tolist(), tree.costs[:2].tolist(), len(tree.pants())
    ([0, 0, 1, 1], [2.0, 4.0], 2)
    """
    linkage, leaves = as_linkage(tree), tree.leaves if isinstance(tree, Hierarchy) else None
    if isinstance(points, Mapping):
        names = range(linkage.leaves) if leaves is None else leaves
        if lacking := [name for name in names if name not in points]:
            raise ValueError(f"points has no place for the leaf {lacking[0]!r}. Add one for each.")
        points = [points[name] for name in names]
    laid = tree_on_points(linkage, points, Options(space=space, objective=objective))
    return Hierarchy(laid, leaves if laid.leaves else None)
