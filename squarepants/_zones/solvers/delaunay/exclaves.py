"""Fit a mesh of points to fixed points, today's plan and depots."""

from dataclasses import replace

import numpy as np

from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.graphs import components, forest_of, with_free_edges
from squarepants._structures.groups import chained, split_by
from squarepants._zones.geometry.barriers import crossing, walls_among
from squarepants._zones.geometry.mesh import mesh_of
from squarepants._zones.model.problem import (
    BoundedProblem,
    Neighbours,
    summed,
    wanted_zones,
)
from squarepants._zones.solvers.multilevel.contiguity import main_pieces, pieces_of
from squarepants._zones.solvers.multilevel.graph import graph_of

_LOOKED_AT = 64
"""How many of a depot's nearest units are tried for one that no barrier hides."""


def with_exclaves(problem: BoundedProblem, xy: Floats) -> BoundedProblem:
    """Points need not be connected: what is fixed or at home far from its zone may stay there."""
    assert problem.neighbours is not None
    edges, fixed = problem.neighbours.edges, problem.fixed
    labels = wanted_zones(problem.home, fixed)
    if labels is None:
        return problem
    graph = graph_of(edges, problem.loads)
    main = main_pieces(graph, labels)
    # A zone's hub is the most central node of its main piece. Row 0 is for the label −1.
    sizes = np.bincount(main + 1, minlength=problem.zones + 1)
    centroids = summed(main + 1, xy, problem.zones + 1) / np.maximum(sizes, 1)[:, None]
    squared_distance = ((xy - centroids[main + 1]) ** 2).sum(axis=1)
    central_last = np.argsort(-squared_distance)
    hubs = np.empty(problem.zones + 1, np.int64)
    hubs[main[central_last]] = central_last
    exclaves = np.unique(pieces_of(graph, labels), return_index=True)[1]
    exclaves = exclaves[(main[exclaves] < 0) & (labels[exclaves] >= 0)]
    links = np.column_stack([exclaves, hubs[labels[exclaves]]])
    if fixed is not None:
        links = np.concatenate([links, chained(fixed)])
    return replace(problem, neighbours=Neighbours(with_free_edges(edges, links)))


def with_exclaves_on_each_side(
    problem: BoundedProblem, xy: Floats, barriers: Objects
) -> BoundedProblem:
    """The same among barriers: a zone's pieces are linked only where none stands between them."""
    assert problem.neighbours is not None
    edges = problem.neighbours.edges
    if (labels := wanted_zones(problem.home, problem.fixed)) is None:
        return problem
    piece = pieces_of(graph_of(edges, problem.loads), labels)
    side = components(edges.ends, len(xy))
    known = np.flatnonzero(labels >= 0)
    # A fragment is all that a zone has on one side.
    side_and_zone = side[known] * problem.zones + labels[known]
    fragments, fragment = np.unique(side_and_zone, return_inverse=True)
    members = [known[own] for own in split_by(fragment, len(fragments))]
    in_pieces = [own for own in members if np.ptp(piece[own]) > 0]
    candidates = [own[mesh_of(xy[own]).ends] for own in in_pieces]
    if not candidates:
        return problem
    links = np.concatenate(candidates)
    links = links[piece[links[:, 0]] != piece[links[:, 1]]]
    links = links[~crossing(xy[links], walls_among(xy, side, barriers))]
    dx, dy = (xy[links[:, 0]] - xy[links[:, 1]]).T
    lengths = np.hypot(dx, dy)
    links = links[np.argsort(lengths, kind="stable")]
    links = links[forest_of(piece[links], len(xy))]
    return replace(problem, neighbours=Neighbours(with_free_edges(edges, links)))


def at_depots(
    problem: BoundedProblem, xy: Floats, depots: Floats, barriers: Objects
) -> BoundedProblem:
    """Keep each zone on its depot's side, by fixing a unit there: one of its own if it has any."""
    assert problem.distances is not None
    assert problem.neighbours is not None
    units = np.arange(len(xy), dtype=np.int64)
    side = components(problem.neighbours.edges.ends, len(xy))
    fixed = np.full(len(xy), -1, np.int64) if problem.fixed is None else problem.fixed.copy()
    for zone in range(problem.zones):
        nearest = np.argsort(problem.distances.between(units, zone), kind="stable")
        depot_side = side[_in_sight(depots[zone], nearest, xy, barriers)]
        on_side = nearest[side[nearest] == depot_side]
        free = on_side[np.isin(fixed[on_side], (-1, zone))]
        at_home = free[:0] if problem.home is None else free[problem.home[free] == zone]
        elsewhere = nearest[np.isin(fixed[nearest], (-1, zone))]
        best_first = np.concatenate([at_home, free, elsewhere])
        fixed[best_first[:1]] = zone
    return replace(problem, fixed=fixed)


def _in_sight(depot: Floats, nearest: Ints, xy: Floats, barriers: Objects) -> int:
    """The first of the `nearest` units that no barrier hides, or else the very first."""
    tried = xy[nearest[:_LOOKED_AT]]
    sight_lines = np.stack([np.broadcast_to(depot, tried.shape), tried], axis=1)
    hidden = crossing(sight_lines, barriers)
    return int(nearest[hidden.argmin()])
