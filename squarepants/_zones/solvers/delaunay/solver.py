"""Zones of points under rules that straight cuts cannot obey: partition their Delaunay graph.

The objective is that of `multilevel.solver`, for the zone z(v) of each node v:

    minimise    Σ w(u, v) over the edges with z(u) ≠ z(v)  −  Σ r(v, z(v)) over the nodes

Here w is the weight that `mesh_of` gives a Delaunay edge, and r the reward for staying in today's
zone or near a depot. No edge crosses a barrier. Many points are first gathered into small *clumps*,
each of which is one node. They are made finer only if the bounds need it.

    node      units       the node that holds each unit
    owner     points      the unit that each point belongs to
    xy        nodes × 2   a place for each node, stretched so that lengths are true
    charted   nodes × 2   the same in the chart, where the barriers and depots lie
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges, components
from squarepants._structures.groups import chained
from squarepants._zones.geometry.barriers import detours, parted
from squarepants._zones.geometry.mesh import mesh_of, without_leaps
from squarepants._zones.model.problem import (
    BoundedProblem,
    Neighbours,
    Problem,
    Solution,
    summed,
    wanted_zones,
)
from squarepants._zones.solvers.assignment.transport import solve_transport
from squarepants._zones.solvers.bisection.ham_sandwich import ham_sandwich_labels
from squarepants._zones.solvers.delaunay.clumps import clumps_of
from squarepants._zones.solvers.delaunay.exclaves import (
    at_depots,
    with_exclaves,
    with_exclaves_on_each_side,
)
from squarepants._zones.solvers.multilevel.contiguity import keeps_fixed
from squarepants._zones.solvers.multilevel.solver import MultilevelSolver

COMPACT = "a zone must be compact"

_CLUMPS, _CLUMPS_PER_ZONE = 5000, 200
"""About how many clumps are made: the greater of these."""


class _Mesh(NamedTuple):
    node: Ints
    neighbours: Neighbours
    xy: Floats
    charted: Floats


class DelaunaySolver:
    """Divides one set of points, under any number of bounds."""

    def __init__(self, problem: Problem) -> None:
        assert problem.coordinates is not None
        self._problem = problem
        self._points = problem.coordinates
        self._meshes: dict[int, _Mesh] = {}

    def __call__(self, problem: BoundedProblem) -> Solution:
        if self._home_is_feasible(problem) and problem.distances is None:
            assert problem.home is not None
            return Solution(problem.home, COMPACT)
        units, clumps = len(problem.loads), self._first_clumps(problem.zones)
        solution = self._solve_on_mesh(problem, clumps)
        while clumps < units and problem.violation(solution.labels) > 0 and not solution.obstacle:
            if not self._may_be_too_coarse(problem, solution, clumps):
                break
            clumps = units if units < 20 * clumps else 10 * clumps
            finer = self._solve_on_mesh(problem, clumps)
            solution = min(solution, finer, key=lambda own: problem.violation(own.labels))
        if problem.home is not None and self._home_is_feasible(problem):
            return solution._replace(labels=problem.home)
        return solution

    def sides(self) -> Ints:
        """For each unit, a label of what the barriers leave connected to it."""
        if self._points.barriers is None:
            return np.zeros(len(self._problem.loads), np.int64)
        mesh = self._mesh(self._first_clumps(1))
        return components(mesh.neighbours.edges.ends, len(mesh.xy))[mesh.node]

    def _first_clumps(self, zones: int) -> int:
        units = len(self._problem.loads)
        clumps = max(_CLUMPS, _CLUMPS_PER_ZONE * zones)
        return clumps if units > 2 * clumps else units

    def _may_be_too_coarse(self, problem: BoundedProblem, solution: Solution, clumps: int) -> bool:
        """Whether no zone violates its bounds by more than a few clumps."""
        node, _, xy, _ = self._mesh(clumps)
        excess = problem.excess(solution.labels)
        heaviest_clump = summed(node, problem.loads, len(xy)).max(axis=0)
        return bool((excess <= 3 * heaviest_clump).all())

    def _home_is_feasible(self, problem: BoundedProblem) -> bool:
        """Whether today's plan meets every rule. With barriers, only the graph can tell."""
        home, fixed = problem.home, problem.fixed
        if home is None or home.min() < 0 or self._points.barriers is not None:
            return False
        if fixed is not None and not keeps_fixed(home, fixed):
            return False
        has_every_zone = bool(np.bincount(home, minlength=problem.zones).all())
        return has_every_zone and problem.violation(home) == 0

    def _solve_on_mesh(self, problem: BoundedProblem, clumps: int) -> Solution:
        mesh, points = self._mesh(clumps), self._points
        node, _, xy, _ = mesh
        coarse = _on_nodes(problem, mesh)
        has_several_loads = len(problem.limits) > 1
        has_one_level = problem.counts[0] == problem.zones
        if has_several_loads and has_one_level and _is_free(problem):
            hint = ham_sandwich_labels(xy, coarse.loads, problem.bounds.target)
            coarse = replace(coarse, hint=hint)
        if points.barriers is None:
            coarse = with_exclaves(coarse, xy)
        else:
            coarse = with_exclaves_on_each_side(coarse, mesh.charted, points.barriers)
            if points.depots is not None:
                coarse = at_depots(coarse, mesh.charted, points.depots, points.barriers)
        solution = MultilevelSolver(replace(coarse, counts=self._problem.counts))(coarse)
        lower_bound = solution.lower_bound
        if problem.distances is not None and len(xy) < len(node):
            lower_bound = solve_transport(problem).lower_bound
        # What holds for this mesh need not hold for the points, but the sides are their own.
        proved = solution.proven and solution.sides is not None
        return solution._replace(
            labels=solution.labels[node], constraint=COMPACT, lower_bound=lower_bound, proven=proved
        )

    @cached_property
    def _owner(self) -> Ints:
        owner = self._points.owner
        return np.arange(len(self._points.xy), dtype=np.int64) if owner is None else owner

    def _mesh(self, clumps: int) -> _Mesh:
        if clumps not in self._meshes:
            self._meshes[clumps] = self._new_mesh(clumps)
        return self._meshes[clumps]

    def _new_mesh(self, clumps: int) -> _Mesh:
        points, owner = self._points, self._owner
        node = np.arange(len(self._problem.loads), dtype=np.int64)
        kept: Ints | slice = slice(None)
        if clumps < len(node):
            node, kept = clumps_of(self._problem, points, owner, clumps)
        xy, nodes = points.xy[kept], node[owner[kept]]
        scaled = xy * (points.stretch, 1.0)
        edges = mesh_of(scaled)
        if points.barriers is not None:
            wanted = wanted_zones(self._problem.home, self._problem.fixed)
            wanted = None if wanted is None else wanted[owner[kept]]
            edges = detours(xy, edges, points.barriers)
            edges = parted(xy, edges, points.barriers, points.narrow, chained(nodes), wanted)
        edges = without_leaps(scaled, edges)
        places = np.empty((int(node.max()) + 1, 2))
        places[nodes] = xy
        neighbours = Neighbours(Edges(nodes[edges.ends], edges.weights))
        return _Mesh(node, neighbours, places * (points.stretch, 1.0), places)


def _on_nodes(problem: BoundedProblem, mesh: _Mesh) -> BoundedProblem:
    """The same problem on a graph. One unit of each node gives its name, rules and distances."""
    nodes = len(mesh.xy)
    representative = np.empty(nodes, np.int64)
    representative[mesh.node] = np.arange(len(mesh.node), dtype=np.int64)
    names, fixed, home, distances = problem.names, problem.fixed, problem.home, problem.distances
    rows = representative if names.rows is None else names.rows[representative]
    effort = problem.settings.effort
    if effort is None and home is not None:
        effort = "low"
    return replace(
        problem,
        loads=summed(mesh.node, problem.loads, nodes),
        names=names._replace(rows=rows),
        coordinates=None,
        neighbours=mesh.neighbours,
        fixed=None if fixed is None else fixed[representative],
        home=None if home is None else home[representative],
        distances=None if distances is None else distances.among(representative),
        settings=problem.settings._replace(effort=effort, whole_size=problem.size),
    )


def _is_free(problem: Problem) -> bool:
    """Whether any zone could lie anywhere."""
    assert problem.coordinates is not None
    rules = problem.home, problem.fixed, problem.distances, problem.coordinates.barriers
    return all(rule is None for rule in rules)
