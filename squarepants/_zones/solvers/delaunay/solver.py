"""Zones of points under rules that straight cuts cannot obey: districts of their neighbour graph.

Many points are first gathered into small *clumps*, which are parted only if the limits need it.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from squarepants._geometry.z_order import z_keys
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges, components
from squarepants._structures.groups import chained
from squarepants._zones.geometry.barriers import detours, parted
from squarepants._zones.geometry.mesh import mesh_of, without_leaps
from squarepants._zones.model.problem import (
    BoundedProblem,
    Coordinates,
    Neighbours,
    Problem,
    Solution,
    summed,
    wanted_zones,
)
from squarepants._zones.solvers.assignment.transport import solve_transport
from squarepants._zones.solvers.bisection.ham_sandwich import ham_sandwich_labels
from squarepants._zones.solvers.delaunay.exclaves import (
    at_depots,
    with_exclaves,
    with_exclaves_on_each_side,
)
from squarepants._zones.solvers.multilevel.solver import MultilevelSolver

COMPACT = "a zone must be compact"

_CLUMPS, _CLUMPS_PER_ZONE = 5000, 200
"""About how many clumps are made: the greater of these."""


class _Mesh(NamedTuple):
    node: Ints  # of each unit
    neighbours: Neighbours
    xy: Floats  # a place for each node
    charted: Floats  # the same, not stretched


class DelaunaySolver:
    """Divides one set of points, under any number of bounds."""

    def __init__(self, problem: Problem) -> None:
        assert problem.coordinates is not None
        self._problem, self._spots, self._meshes = problem, problem.coordinates, dict[int, _Mesh]()

    def __call__(self, problem: BoundedProblem) -> Solution:
        if self._is_settled(problem) and problem.distances is None:
            assert problem.home is not None
            return Solution(problem.home, COMPACT)
        units, clumps = len(problem.loads), self._first_clumps(problem.zones)
        answer = self._on(problem, clumps)
        while clumps < units and _excess(problem, answer.labels) > 0 and not answer.obstacle:
            if not self._may_be_too_coarse(problem, answer, clumps):
                break
            clumps = units if units < 20 * clumps else 10 * clumps
            other = self._on(problem, clumps)
            answer = min(answer, other, key=lambda own: _excess(problem, own.labels))
        if problem.home is not None and self._is_settled(problem):
            return answer._replace(labels=problem.home)
        return answer

    def sides(self) -> Ints:
        """For each unit, a label of what the barriers leave connected to it."""
        if self._spots.barriers is None:
            return np.zeros(len(self._problem.loads), np.int64)
        mesh = self._mesh(self._first_clumps(1))
        return components(mesh.neighbours.edges.ends, len(mesh.xy))[mesh.node]

    def _first_clumps(self, zones: int) -> int:
        units, clumps = len(self._problem.loads), max(_CLUMPS, _CLUMPS_PER_ZONE * zones)
        return clumps if units > 2 * clumps else units

    def _may_be_too_coarse(self, problem: BoundedProblem, answer: Solution, clumps: int) -> bool:
        """Whether no zone misses its bounds by more than a few clumps."""
        node, _, xy, _ = self._mesh(clumps)
        excess = problem.bounds.excess(summed(answer.labels, problem.loads, problem.zones))
        return bool((excess <= 3 * summed(node, problem.loads, len(xy)).max(axis=0)).all())

    def _is_settled(self, problem: BoundedProblem) -> bool:
        """Whether today's plan meets every rule. With barriers, only the graph can tell."""
        home, pinned = problem.home, problem.fixed
        if home is None or home.min() < 0 or self._spots.barriers is not None:
            return False
        kept = pinned is None or ((pinned < 0) | (pinned == home)).all()
        return bool(kept and np.bincount(home, minlength=problem.zones).all()) and not _excess(
            problem, home
        )

    def _on(self, problem: BoundedProblem, clumps: int) -> Solution:
        mesh, spots = self._mesh(clumps), self._spots
        node, neighbours, xy, _ = mesh
        first = np.empty(len(xy), np.int64)
        first[node] = np.arange(len(node), dtype=np.int64)
        names, pinned, home = problem.names, problem.fixed, problem.home
        coarse = replace(
            problem,
            loads=summed(node, problem.loads, len(xy)),
            names=names._replace(rows=first if names.rows is None else names.rows[first]),
            coordinates=None,
            neighbours=neighbours,
            fixed=None if pinned is None else pinned[first],
            home=None if home is None else home[first],
            distances=problem.distances and problem.distances.among(first),
            settings=problem.settings._replace(
                effort=problem.settings.effort or ("low" if home is not None else None),
                whole_size=problem.size,
            ),
        )
        if len(problem.limits) > 1 and problem.counts[0] == problem.zones and _is_free(problem):
            coarse = replace(
                coarse, hint=ham_sandwich_labels(xy, coarse.loads, problem.bounds.target)
            )
        if spots.barriers is None:
            coarse = with_exclaves(coarse, xy)
        else:
            coarse = with_exclaves_on_each_side(coarse, mesh.charted, spots.barriers)
        if spots.depots is not None and spots.barriers is not None:
            coarse = at_depots(coarse, mesh.charted, spots.depots, spots.barriers)
        answer = MultilevelSolver(replace(coarse, counts=self._problem.counts))(coarse)
        bound = answer.lower_bound
        if problem.distances is not None and len(xy) < len(node):
            bound = solve_transport(problem).lower_bound
        # What holds for this mesh need not hold for the points, but the sides are their own.
        proved = answer.proved and answer.sides is not None
        return answer._replace(
            labels=answer.labels[node], constraint=COMPACT, lower_bound=bound, proved=proved
        )

    @cached_property
    def _owner(self) -> Ints:
        owner = self._spots.owner
        return np.arange(len(self._spots.xy), dtype=np.int64) if owner is None else owner

    def _mesh(self, clumps: int) -> _Mesh:
        if clumps not in self._meshes:
            self._meshes[clumps] = self._new_mesh(clumps)
        return self._meshes[clumps]

    def _new_mesh(self, clumps: int) -> _Mesh:
        spots, owner = self._spots, self._owner
        node, kept = np.arange(len(self._problem.loads), dtype=np.int64), slice(None)
        if clumps < len(node):
            node, kept = _clumped(self._problem, spots, owner, clumps)  # type: ignore[assignment]
        xy, nodes = spots.xy[kept], node[owner[kept]]
        scaled = xy * (spots.stretch, 1.0)
        edges = mesh_of(scaled)
        if spots.barriers is not None:
            wanted = wanted_zones(self._problem.home, self._problem.fixed)
            wanted = None if wanted is None else wanted[owner[kept]]
            edges = detours(xy, edges, spots.barriers)
            edges = parted(xy, edges, spots.barriers, spots.narrow, chained(nodes), wanted)
        edges = without_leaps(scaled, edges)
        places = np.empty((int(node.max()) + 1, 2))
        places[nodes] = xy
        neighbours = Neighbours(Edges(nodes[edges.ends], edges.weights))
        return _Mesh(node, neighbours, places * (spots.stretch, 1.0), places)


def _is_free(problem: Problem) -> bool:
    """Whether any zone could lie anywhere."""
    assert problem.coordinates is not None
    ties = problem.home, problem.fixed, problem.distances, problem.coordinates.barriers
    return all(tie is None for tie in ties)


def _excess(problem: BoundedProblem, labels: Ints) -> float:
    excess = problem.bounds.excess(summed(labels, problem.loads, problem.zones))
    return float((excess / np.maximum(problem.totals, 1e-300)).sum())


def _clumped(problem: Problem, spots: Coordinates, owner: Ints, count: int) -> tuple[Ints, Ints]:
    """Each unit's clump, and the spots that stand for them.

    A clump is the units in a cell of a quadtree that have one home and pin. A cell is as large as
    it can be with few points in it, and no barrier.
    """
    xy, units = spots.xy, len(problem.loads)
    keys = z_keys(xy * (spots.stretch, 1.0))
    order = np.argsort(keys)
    keys, most = keys[order], 2 * len(xy) // count
    starts, stops, found = np.zeros(1, np.int64), np.full(1, len(xy), np.int64), []
    for shift in range(60, -2, -2):
        split = stops - starts > most
        if spots.barriers is not None and len(small := np.flatnonzero(~split)):
            runs = np.column_stack([starts[small], stops[small]]).ravel()
            padded = xy[np.append(order, 0)]
            low, high = (f.reduceat(padded, runs)[::2] for f in (np.minimum, np.maximum))
            boxes = shapely.STRtree(shapely.envelope(shapely.linestrings(np.stack([low, high], 1))))
            split[small[boxes.query(spots.barriers, "intersects")[1]]] = True
        split &= stops - starts > 1
        found.append(starts[~split])
        quarters = (keys[starts[split], None] >> shift + 2 << 2) + np.arange(5, dtype=np.int64)
        cuts = np.searchsorted(keys, quarters << shift)
        starts, stops = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
        starts, stops = starts[stops > starts], stops[stops > starts]
    new = np.zeros(len(xy), np.bool_)
    new[np.concatenate([*found, starts])] = True
    cell = np.empty(units, np.int64)
    cell[owner[order]] = np.cumsum(new, dtype=np.int64)
    scattered = np.bincount(owner) > 1
    cell[scattered] = cell.max() + 1 + np.arange(scattered.sum(), dtype=np.int64)
    for labels in (problem.home, problem.fixed):
        if labels is not None:
            cell = cell * (problem.zones + 1) + labels + 1
    node = np.unique(cell, return_inverse=True)[1]
    own = node[owner]
    centres = summed(own, xy, int(node.max()) + 1) / np.bincount(own)[:, None]
    off, least = ((xy - centres[own]) ** 2).sum(axis=1), np.full(len(centres), np.inf)
    np.minimum.at(least, own, off)
    central, chosen = np.flatnonzero(off == least[own]), np.empty(len(centres), np.int64)
    chosen[own[central]] = central
    return node, np.union1d(chosen, np.flatnonzero(scattered[owner]))
