"""Multilevel partitioning of any graph: component by component, and level by level of zones.

It chooses a zone z(v) for each node v, to

    minimise    Σ w(u, v) over the edges with z(u) ≠ z(v)  −  Σ r(v, z(v)) over the nodes
    subject to  least[i, j] ≤ Σ loads[v, j] over z(v) = i ≤ most[i, j]  for each zone i and load j,
                z(v) = fixed[v] wherever that is not −1, and each zone being connected.

The first sum is the edge cut. The bounds are soft during the search: `partition` has the penalty.

    labels        nodes           z, the zone of each node (METIS's part, KaHIP's block)
    edge_weight   arcs            w, scaled to a mean of 1
    reward        nodes × zones   r, for staying in today's zone or near a depot: see `objective`
    loads         nodes × loads   the weights of the nodes, one for each balance constraint
    least, most   zones × loads   the bounds
    fixed         nodes           the zone that a node must be in, or −1
"""

import contextlib
import itertools

import numpy as np

from squarepants._runtime.errors import InfeasibleError
from squarepants._runtime.messages import with_unit
from squarepants._structures.arrays import Ints
from squarepants._structures.graphs import Edges, components, with_free_edges
from squarepants._structures.groups import split_by
from squarepants._zones.model.problem import (
    BoundedProblem,
    Bounds,
    Neighbours,
    Problem,
    Solution,
    summed,
)
from squarepants._zones.solvers.apportionment import no_apportionment_fits, tied_parts
from squarepants._zones.solvers.multilevel.assignment_costs import renumbering
from squarepants._zones.solvers.multilevel.bottlenecks import fewest_zones, worst_bottleneck
from squarepants._zones.solvers.multilevel.components import apportion_components, needed_links
from squarepants._zones.solvers.multilevel.contiguity import keeps_fixed, pieces_of
from squarepants._zones.solvers.multilevel.fences import fenced_in
from squarepants._zones.solvers.multilevel.graph import Graph, graph_of, induced
from squarepants._zones.solvers.multilevel.graph_growing import ConflictingFixedVertices
from squarepants._zones.solvers.multilevel.nested_bounds import bounds_within, with_node_counts
from squarepants._zones.solvers.multilevel.objective import Objective, objectives_of
from squarepants._zones.solvers.multilevel.presets import (
    HOPELESS,
    PRESETS,
    SMALL_GRAPH,
    Preset,
    default_preset,
)
from squarepants._zones.solvers.multilevel.v_cycle import Partitioner

CONNECTED = "a district must be connected"

_TINY = 16
"""A graph of so few nodes is soon searched exhaustively, so no count need be given up unproven."""

_PROMISING = 0.02
"""While the number of districts is sought, one is given up if a probe's violation is above this."""


class MultilevelSolver:
    """Divides one graph, under any number of bounds."""

    def __init__(self, problem: Problem) -> None:
        assert problem.neighbours is not None
        ends, weights = problem.neighbours.edges
        weights = np.ldexp(
            weights, -np.frexp(weights.max(initial=0))[1]
        )  # so that no sum overflows
        edges = Edges(ends, weights / (weights.mean() if weights.any() else 1.0))
        self._problem, self._neighbours = problem, problem.neighbours._replace(edges=edges)
        self._component = components(ends, len(problem.loads))

    def sides(self) -> Ints:
        """For each unit, a label of all that a district could join it to."""
        neighbours, units = self._neighbours, len(self._component)
        if neighbours.joined:
            return np.zeros(units, np.int64)
        return components(np.concatenate([neighbours.edges.ends, neighbours.links.ends]), units)

    def fewest(self) -> int:
        """No smaller number of districts can meet max_load."""
        limits, loads = self._problem.limits, self._problem.loads
        if self._component.max() > 0:
            alone = not (self._neighbours.joined or self._neighbours.spanned)
            return int(self._component.max()) + 1 if alone else 1
        capped = [j for j, limit in enumerate(limits) if limit.max_load is not None]
        if not capped:
            return 1
        graph = graph_of(self._neighbours.edges, loads)
        return max(fewest_zones(graph, j, limits[j].most) for j in capped)

    def __call__(self, problem: BoundedProblem) -> Solution:
        neighbours = self._neighbours
        if not (neighbours.spanned and len(neighbours.links.ends)):
            return self._by_effort(problem, neighbours, self._component)
        needed = needed_links(problem, neighbours, self._component)
        if not needed.all():
            with contextlib.suppress(ValueError):  # a zone's fixed nodes may lie across a link
                solution = self._with_links(problem, neighbours.links.ends[needed])
                if problem.violation(solution.labels) == 0:
                    return solution
        return self._with_links(problem, neighbours.links.ends)

    def _with_links(self, problem: BoundedProblem, links: Ints) -> Solution:
        neighbours = Neighbours(with_free_edges(self._neighbours.edges, links))
        component = components(neighbours.edges.ends, len(problem.loads))
        solution = self._by_effort(problem, neighbours, component)
        ends, lengths = self._neighbours.links
        used = np.flatnonzero(solution.labels[ends[:, 0]] == solution.labels[ends[:, 1]])
        if len(used) == 0:
            return solution
        linked_zones = len(np.unique(solution.labels[ends[used, 0]]))
        link, names = used[lengths[used].argmax()], problem.names
        note = (
            f"{linked_zones:,} of the zones hold together only by "
            "a link across a gap that is far wider than their polygons. The longest, in "
            f"{names.zone(solution.labels[ends[link, 0]])}, runs "
            f"{with_unit(lengths[link], names.length)} from {names.unit(ends[link, 0])} to "
            f"{names.unit(ends[link, 1])}. Pass allow_disconnected=True to give separate areas "
            "zones of their own, or leave the remote polygons out."
        )
        return solution._replace(notes=(*solution.notes, note))

    def _by_effort(
        self, problem: BoundedProblem, neighbours: Neighbours, component: Ints
    ) -> Solution:
        attempt, effort = _Attempt(problem, neighbours, component), problem.settings.effort
        preset = PRESETS[effort] if effort else default_preset(*problem.size)
        if self._problem.counts:
            if problem.size[0] <= SMALL_GRAPH and any(limit.hard for limit in problem.limits):
                preset = preset._replace(repair=4 * preset.repair)
            return attempt.solve(preset)
        # An infeasible count takes far longer than a feasible one, and there are many.
        probe = attempt.solve(PRESETS["low"]._replace(repair=0))
        violation = problem.violation(probe.labels)
        if violation > _PROMISING and len(problem.loads) <= _TINY:
            return attempt.solve(PRESETS["low"]._replace(repair=1))
        if violation > _PROMISING or (violation == 0 and preset == PRESETS["low"]):
            return probe
        solution = attempt.solve(preset if violation else preset._replace(repair=0))
        return solution if problem.violation(solution.labels) <= violation else probe


class _Attempt:
    """All that searches of any effort share, under one set of bounds."""

    def __init__(self, problem: BoundedProblem, neighbours: Neighbours, component: Ints) -> None:
        self._problem = problem
        self._components = int(component.max()) + 1
        self._parts = apportion_components(problem, neighbours, component)
        edges = with_free_edges(neighbours.edges, self._parts.links)
        self._graph = graph_of(edges, problem.loads, problem.fixed)
        self._bottleneck = worst_bottleneck(self._graph, problem.bounds)
        self._objectives, self._lower_bound = objectives_of(problem, self._graph)
        if problem.too_far is not None:
            in_own_part = self._parts.of_nodes[:, None] == self._parts.of_zones
            self._objectives = fenced_in(problem, self._graph, self._objectives, in_own_part)
        self._proved_infeasible = False

    def solve(self, preset: Preset) -> Solution:
        problem, parts = self._problem, self._parts
        if self._bottleneck is not None:
            is_hopeless = len(problem.loads) > 1000 and self._bottleneck.overload > 2
            preset = HOPELESS if is_hopeless else preset._replace(repair=0)
        if problem.home is not None and self._is_feasible(problem.home):
            labels = problem.home
        else:
            labels = self._partition(self._objectives[0], preset)
            for objective in self._objectives[1:]:
                labels = self._partition(objective._replace(initial=labels), preset)
        solution = self._diagnosed(Solution(labels, CONNECTED, lower_bound=self._lower_bound))
        if joined := len(parts.links):
            note = (
                f"{joined:,} of the graph's {self._components:,} components are too small for a "
                "district. Each has joined another, so those districts are not connected."
            )
            return solution._replace(notes=(note,))
        return solution

    def _is_feasible(self, labels: Ints) -> bool:
        problem = self._problem
        if labels.min() < 0 or problem.violation(labels) > 0:
            return False
        pieces = pieces_of(self._graph, labels).max() + 1
        is_connected = bool(pieces == problem.zones == len(np.unique(labels)))
        return is_connected and keeps_fixed(labels, self._graph.costs.fixed)

    def _diagnosed(self, solution: Solution) -> Solution:
        """With any obstacle that its labels bear out."""
        problem, bottleneck, parts = self._problem, self._bottleneck, self._parts
        loads = summed(solution.labels, problem.loads, problem.zones)
        can_prove = len(parts.links) == 0  # small components might have joined elsewhere
        side = np.repeat(parts.of_zones, problem.zones // problem.counts[0])
        sides = int(side.max()) + 1
        side_loads = summed(side, loads, sides)
        side_bounds = Bounds(*(summed(side, table, sides) for table in problem.bounds))
        if sides > 1 and side_bounds.excess(side_loads).any():
            tied = tied_parts(problem, parts.of_nodes, problem.names.part)
            least, most, _ = problem.bounds
            return solution._replace(
                obstacle=f"Each {problem.names.part} gets a whole number of districts.",
                sides=side,
                proven=can_prove and no_apportionment_fits(side_loads, least, most, tied),
            )
        if bottleneck is None:
            return solution._replace(proven=can_prove and self._proved_infeasible)
        zone, column = solution.labels[bottleneck.node], bottleneck.column
        obstacle = ""
        if loads[zone, column] > problem.bounds.most[zone, column]:
            obstacle = (
                f"More than a district may hold hangs on {problem.names.unit(bottleneck.node)} "
                "alone, in pieces too light for districts of their own."
            )
        return solution._replace(obstacle=obstacle, proven=can_prove)

    def _partition(self, objective: Objective, preset: Preset) -> Ints:
        """The zones of each level are the regions of the next."""
        graph, counts = self._graph._replace(costs=objective.costs), self._problem.counts
        parts, initial = self._parts, objective.initial
        labels = self._divide(graph, parts.of_nodes, parts.of_zones, initial, preset)
        for regions, zones in itertools.pairwise(counts):
            region_of_zone = np.arange(zones, dtype=np.int64) // (zones // regions)
            labels = self._divide(graph, labels, region_of_zone, initial, preset)
        return labels

    def _divide(
        self,
        graph: Graph,
        region_of_node: Ints,
        region_of_zone: Ints,
        initial: Ints | None,
        preset: Preset,
    ) -> Ints:
        """Divide each region among its zones of one level."""
        problem = self._problem
        level_zones, regions = len(region_of_zone), int(region_of_zone.max()) + 1
        subzones = problem.zones // level_zones
        labels = np.empty(len(region_of_node), np.int64)
        members = zip(
            split_by(region_of_node, regions), split_by(region_of_zone, regions), strict=True
        )
        for nodes, zones in members:
            if len(nodes) < len(zones):
                raise InfeasibleError(
                    f"No districts were found: a region of {len(nodes):,} {problem.names.kind}s "
                    f"would need {len(zones):,}. Use fewer, or a single level.",
                    proven=False,
                )
            subgraph = graph if regions == 1 else induced(graph, nodes, zones)
            own_initial = None
            if initial is not None:
                own_initial = renumbering(zones, level_zones)[initial[nodes]]
            bounds = bounds_within(problem, subgraph, zones, subzones)
            seeds = problem.settings.seed, level_zones, int(zones[0])
            partitioner = Partitioner(subgraph, bounds, preset, own_initial)
            try:
                own_labels = partitioner.run(seeds)
                if np.bincount(own_labels).min() < subzones:
                    subgraph, bounds = with_node_counts(subgraph, bounds, subzones)
                    own_labels = Partitioner(subgraph, bounds, preset, own_initial).run(seeds)
            except ConflictingFixedVertices as error:
                raise InfeasibleError(
                    f"No connected districts were found in which "
                    f"{problem.names.zone(zones[error.zone])} holds all that is fixed to it: "
                    "rows that are fixed to other zones are in the way. Free some of them.",
                    proven=False,
                ) from None
            labels[nodes] = zones[own_labels]
            if regions == 1 and subzones == 1:  # so its bounds are the problem's own
                self._proved_infeasible = partitioner.proved_infeasible
        return labels
