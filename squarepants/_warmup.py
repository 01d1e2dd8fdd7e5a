"""Run every feature once on a small input, so that all kernels are compiled and cached.

The tests fail if any call needs a kernel, or argument types, that this did not.
"""

from collections.abc import Callable

import numpy as np
import shapely

import squarepants
from squarepants import _adapter_api
from squarepants._runtime import threads
from squarepants._structures.arrays import Floats
from squarepants._validation.aliases import Method
from squarepants._zones.geometry.point_location import near_lines


def _points(count: int) -> Floats:
    """The last row repeats the first."""
    points = np.random.default_rng(0).random((count, 2))
    points[-1] = points[0]
    return points


def _use(tree: squarepants.Hierarchy) -> None:
    repr(tree)
    tree.cut(2)
    tree.cut(max_size=2)


def _plane() -> None:
    counts: dict[Method, int] = {"refined": 300, "paper": 20, "exact": 6}
    for space in ("euclidean", "lonlat"):
        for method, count in counts.items():
            tree = squarepants.cluster(_points(count), space=space, method=method, disjoint=True)
            _use(tree)
            tree.pants()


def _zones() -> None:
    for space in ("euclidean", "lonlat"):
        zones = squarepants.zones(_points(5000), 3, space=space, effort="low")
        repr(zones)
        zones.territories()
        zones.outlines()


def _large() -> None:
    squarepants.cluster(_points(threads.GRAIN + 1))


def _hyperbolic() -> None:
    polar = _points(40) * (6, 6)
    for method in ("refined", "paper"):
        tree = squarepants.cluster(polar, space="polar", method=method)
        _use(tree)
        tree.pants()


def _spanning_trees() -> None:
    counts: dict[Method, int] = {"refined": 30, "exact": 6}
    for method, count in counts.items():
        _use(squarepants.cluster(_points(count), objective="mst", method=method))
        _use(squarepants.cluster_metric(_points(count), metric="euclidean", method=method))


def _gaps() -> None:
    points = _points(30) + 9 * (np.arange(30, dtype=np.int64) % 3)[:, None]
    _use(squarepants.cluster(points, objective="mst"))


def _graphs() -> None:
    ends = _adapter_api.BisectableTrees(4).sample(0)
    weights = np.ones(len(ends))
    weights[0] = 0.0
    options = _adapter_api.Options(objective="mst")
    graph = _adapter_api.EdgeList(16, ends)
    tree = graph.cluster(weights, options, False)
    steps = np.arange(16, dtype=np.int64)
    _use(squarepants.Hierarchy(tree, steps))
    graph.bisection_tree()
    ring = _adapter_api.EdgeList(16, np.column_stack([steps, np.roll(steps, 1)]))
    for vertices in (None, steps[::2].copy()):
        ring.cluster(np.ones(16), options, False, vertices)
    graph.bisectable_cover(2, None)


def _distributed() -> None:
    """The only kernel that Dask adds."""
    top, line = np.array([[0, 1]], np.int64), np.array([[1.0, 0.0, 0.5, 0.5]])
    near_lines(_points(9), top, line, np.ones(1))


def _districts() -> None:
    x, y = np.divmod(np.arange(100.0, dtype=np.float64), 10)
    x[-1] += 5  # an island
    boxes = shapely.box(x, y, x + 1, y + 1)
    request = _adapter_api.Request(2, effort="low")
    _adapter_api.PointSet(np.column_stack([x, y]) + 0.5).zones(request, shapes=boxes)


def _rules() -> None:
    fixed = [{0: 0, 3: 0, 15: 1}.get(node) for node in range(16)]
    steps = np.arange(16, dtype=np.int64)
    path = np.column_stack([steps[:-1], steps[1:]]), np.ones(15)
    graph = _adapter_api.RowGraph(False, path, lengths=path)
    for request in (
        _adapter_api.Request(depots=[0, 15], fixed=fixed, effort="low"),
        _adapter_api.Request(2, fixed=fixed, effort="low"),
    ):
        _adapter_api.zone_nodes(graph, steps.astype(object), request)
    squarepants.zones(_points(200), depots=_points(4)[:3])
    squarepants.zones(_points(300), load=1 + _points(300)[:, 0] ** 2, depots=_points(4)[:3])


def _outlines() -> None:
    points = _points(60)[:-1]
    steps = np.arange(len(points), dtype=np.int64)
    squarepants.outlines(points, [steps % 2, steps % 3], min_piece=2)
    tree = squarepants.cluster(points[::-1])
    for objective in ("perimeter", "mst"):
        given = squarepants.as_hierarchy(tree.to_linkage(), points, objective=objective)
        _use(given)
    given.pants()


def _tops() -> None:
    points, steps = _points(60), np.arange(60, dtype=np.int64)
    grouping = _adapter_api.Grouping.of_labels(steps % 3, 3)
    ring = _adapter_api.EdgeList(60, np.column_stack([steps, np.roll(steps, 1)]))
    options = _adapter_api.Options(objective="mst", method="natural")
    _use(squarepants.Hierarchy(ring.cluster(np.ones(60), options, False, None, grouping)))
    for objective in ("perimeter", "mst"):
        _use(squarepants.cluster(points, objective=objective, method="natural", groups=steps % 3))


def _zooms() -> None:
    points = _adapter_api.PointSet(_points(30), space="lonlat")
    points.cluster(_adapter_api.Options(space="lonlat")).zooms(0, 9, 40)


def _layouts() -> None:
    steps = np.arange(200, dtype=np.int64)
    ring = np.column_stack([steps, np.roll(steps, 1)])
    _adapter_api.GroupedGraph.of_cut(ring, steps // 50, steps).layout(np.ones(200), 0)


def _land() -> None:
    squarepants.subdivide(shapely.box(0, 0, 3, 2), 3)


FEATURES: dict[str, Callable[[], None]] = {
    "the plane and lon/lat": _plane,
    "zones": _zones,
    "Dask": _distributed,
    "districts": _districts,
    "rules and depots": _rules,
    "bare land": _land,
    "given groups and hierarchies": _outlines,
    "natural clusters, and clusters within groups": _tops,
    "zoom levels": _zooms,
    "large inputs": _large,
    "the hyperbolic plane": _hyperbolic,
    "spanning trees": _spanning_trees,
    "groups far apart": _gaps,
    "graphs": _graphs,
    "layouts of graphs": _layouts,
}
