"""Districts of any graph: level by level, and component by component."""

import contextlib
from typing import Any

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
from squarepants._zones.solvers.apportionment import no_allotment_fits, tied_parts
from squarepants._zones.solvers.multilevel.bottlenecks import fewest_districts, worst_bottleneck
from squarepants._zones.solvers.multilevel.components import Parts, needed_links, share_out
from squarepants._zones.solvers.multilevel.exact_search import MOST_NODES
from squarepants._zones.solvers.multilevel.fixed_vertices import Entangled, pieces_of
from squarepants._zones.solvers.multilevel.graph import Graph, graph_of, induced
from squarepants._zones.solvers.multilevel.objective import Aim, aims_of
from squarepants._zones.solvers.multilevel.v_cycle import AMPLE, EFFORTS, HOPELESS, Effort, Search

CONNECTED = "a district must be connected"

_SPENT = 0.4
"""The share of its slack that a region may use, if it is to be divided further."""

_SMALL = 600
"""A graph of so many nodes can afford a longer search, above all before a limit is refused."""

_TINY = 16
"""A graph of so few nodes is soon searched exhaustively, so no count need be given up unproven."""

_PROMISING = 0.02
"""While the number of districts is sought, one is given up if a probe misses by more than this."""


def default_effort(nodes: int, zones: int) -> Effort:
    if MOST_NODES < nodes <= _SMALL and zones <= 12:
        return AMPLE
    return EFFORTS["low" if zones > 100 or nodes > 200_000 else "medium"]


def _miss(problem: BoundedProblem, answer: Solution) -> float:
    """How far the districts are out of bounds in all, as a share of their load."""
    excess = problem.bounds.excess(summed(answer.labels, problem.loads, problem.zones))
    return float((excess.sum(axis=0) / np.maximum(problem.totals, 1e-300)).sum())


class MultilevelSolver:
    """Divides one graph, under any number of bounds."""

    def __init__(self, problem: Problem) -> None:
        assert problem.neighbours is not None
        ends, prices = problem.neighbours.edges
        prices = np.ldexp(prices, -np.frexp(prices.max(initial=0))[1])  # so that no sum overflows
        edges = Edges(ends, prices / (prices.mean() if prices.any() else 1.0))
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
        graph = graph_of(self._neighbours.edges, loads) if capped else None
        return max((fewest_districts(graph, j, limits[j].most) for j in capped if graph), default=1)

    def __call__(self, problem: BoundedProblem) -> Solution:
        neighbours = self._neighbours
        if not (neighbours.spanned and len(neighbours.links.ends)):
            return self._by_effort(problem, neighbours, self._component)
        needed = needed_links(problem, neighbours, self._component)
        if not needed.all():
            with contextlib.suppress(ValueError):  # a zone's pins may lie across a link
                answer = self._spanning(problem, neighbours.links.ends[needed])
                if _miss(problem, answer) == 0:
                    return answer
        return self._spanning(problem, neighbours.links.ends)

    def _spanning(self, problem: BoundedProblem, links: Ints) -> Solution:
        neighbours = Neighbours(with_free_edges(self._neighbours.edges, links))
        component = components(neighbours.edges.ends, len(problem.loads))
        answer, (ends, lengths) = (
            self._by_effort(problem, neighbours, component),
            self._neighbours.links,
        )
        used = np.flatnonzero(answer.labels[ends[:, 0]] == answer.labels[ends[:, 1]])
        if len(used) == 0:
            return answer
        link, names = used[lengths[used].argmax()], problem.names
        note = (
            f"{len(np.unique(answer.labels[ends[used, 0]])):,} of the zones hold together only by "
            "a link across a gap that is far wider than their polygons. The longest, in "
            f"{names.zone(answer.labels[ends[link, 0]])}, runs "
            f"{with_unit(lengths[link], names.length)} from {names.unit(ends[link, 0])} to "
            f"{names.unit(ends[link, 1])}. Pass allow_disconnected=True to give separate areas "
            "zones of their own, or leave the remote polygons out."
        )
        return answer._replace(notes=(*answer.notes, note))

    def _by_effort(
        self, problem: BoundedProblem, neighbours: Neighbours, component: Ints
    ) -> Solution:
        task = _Task(problem, neighbours, component)
        effort = (
            EFFORTS[problem.settings.effort]
            if problem.settings.effort
            else default_effort(*problem.size)
        )
        if self._problem.counts:
            if problem.size[0] <= _SMALL and any(limit.hard for limit in problem.limits):
                effort = effort._replace(mending=4 * effort.mending)
            return task.answer(effort)
        # A miss takes far longer than a hit, and the search for a count has many.
        probe = task.answer(EFFORTS["low"]._replace(mending=0))
        missed = _miss(problem, probe)
        if missed > _PROMISING and len(problem.loads) <= _TINY:
            return task.answer(EFFORTS["low"]._replace(mending=1))
        if missed > _PROMISING or (missed == 0 and effort == EFFORTS["low"]):
            return probe
        answer = task.answer(effort if missed else effort._replace(mending=0))
        return answer if _miss(problem, answer) <= missed else probe


class _Task:
    """All that searches of any effort share."""

    def __init__(self, problem: BoundedProblem, neighbours: Neighbours, component: Ints) -> None:
        self._problem, self._components = problem, int(component.max()) + 1
        self._parts: Parts = share_out(problem, neighbours, component)
        edges = with_free_edges(neighbours.edges, self._parts.links)
        self._graph = graph_of(edges, problem.loads, problem.fixed)
        self._neck = worst_bottleneck(self._graph, problem.bounds)
        self._aims, self._lower_bound = aims_of(problem, self._graph)
        self._exhausted = False

    def answer(self, effort: Effort) -> Solution:
        problem, parts, neck = self._problem, self._parts, self._neck
        if neck is not None:
            effort = (
                HOPELESS
                if len(problem.loads) > 1000 and neck.overfill > 2
                else effort._replace(mending=0)
            )
        labels = problem.home if self._is_settled() else None
        for aim in self._aims if labels is None else []:
            labels = self._levels(aim if labels is None else aim._replace(wanted=labels), effort)
        assert labels is not None
        answer = Solution(
            labels, CONNECTED, lower_bound=self._lower_bound, **self._obstacle(labels)
        )
        if joined := len(parts.links):
            note = (
                f"{joined:,} of the graph's {self._components:,} components are too small for a "
                "district. Each has joined another, so those districts are not connected."
            )
            return answer._replace(notes=(note,))
        return answer

    def _is_settled(self) -> bool:
        """Whether today's plan meets every rule."""
        problem, home = self._problem, self._problem.home
        if home is None or home.min() < 0 or _miss(problem, Solution(home, "")) > 0:
            return False
        pinned, pieces = self._graph.ties.pinned, pieces_of(self._graph, home).max() + 1
        connected = pieces == problem.zones == len(np.unique(home))
        return bool(connected and ((pinned < 0) | (pinned == home)).all())

    def _obstacle(self, labels: Ints) -> dict[str, Any]:
        """Only what the answer bears out."""
        problem, neck, parts = self._problem, self._neck, self._parts
        loads = summed(labels, problem.loads, problem.zones)
        can_prove = len(parts.links) == 0  # small components might have joined elsewhere
        side = np.repeat(parts.of_zones, problem.zones // problem.counts[0])
        held, *bounds = (summed(side, t, int(side.max()) + 1) for t in (loads, *problem.bounds))
        if side.max() > 0 and Bounds(*bounds).excess(held).any():
            tied = tied_parts(problem, parts.of_nodes, problem.names.part)
            return {
                "obstacle": f"Each {problem.names.part} gets a whole number of districts.",
                "sides": side,
                "proved": can_prove and no_allotment_fits(held, *problem.bounds[:2], tied),
            }
        if neck is not None:
            zone, most = labels[neck.node], problem.bounds.most[:, neck.column]
            words = (
                f"More than a district may hold hangs on {problem.names.unit(neck.node)} alone, in "
                "pieces too light for districts of their own."
            )
            overfull = bool(loads[zone, neck.column] > most[zone])
            return {"obstacle": words * overfull, "proved": can_prove}
        return {"proved": can_prove and self._exhausted}

    def _levels(self, aim: Aim, effort: Effort) -> Ints:
        graph = self._graph._replace(ties=aim.ties)
        labels, region_of, above = self._parts.of_nodes, self._parts.of_zones, 0
        for count in self._problem.counts:
            if above:
                region_of = np.arange(count, dtype=np.int64) // (count // above)
            labels, above = self._divide(graph, labels, region_of, aim.wanted, effort), count
        return labels

    def _divide(
        self, graph: Graph, regions: Ints, region_of: Ints, wanted: Ints | None, effort: Effort
    ) -> Ints:
        """Divide each region among its zones of one level."""
        problem, level, count = self._problem, len(region_of), int(region_of.max()) + 1
        labels = np.empty(len(regions), np.int64)
        for nodes, zones in zip(split_by(regions, count), split_by(region_of, count), strict=True):
            if len(nodes) < len(zones):
                raise InfeasibleError(
                    f"No districts were found: a region of {len(nodes):,} {problem.names.kind}s "
                    f"would need {len(zones):,}. Use fewer, or a single level.",
                    proven=False,
                )
            own, number = graph if count == 1 else induced(graph, nodes, zones), None
            if wanted is not None:
                number = np.full(level + 1, -1, np.int64)
                number[zones] = np.arange(len(zones), dtype=np.int64)
                number = number[wanted[nodes]]
            bounds, seed = (
                _bounds_within(problem, own, zones, level),
                (problem.settings.seed, level, int(zones[0])),
            )
            search, inner = Search(own, bounds, effort, number), problem.zones // level
            try:
                found = search.run(seed)
                if np.bincount(found).min() < inner:
                    found = Search(*_with_nodes_for(own, bounds, inner), effort, number).run(seed)
                labels[nodes] = zones[found]
            except Entangled as error:
                raise InfeasibleError(
                    f"No connected districts were found in which "
                    f"{problem.names.zone(zones[error.args[0]])} holds all that is fixed to it: "
                    "rows that are fixed to other zones are in the way. Free some of them.",
                    proven=False,
                ) from None
            if count == 1 and level == problem.zones:  # so its bounds are the problem's own
                self._exhausted = search.exhausted
        return labels


def _with_nodes_for(region: Graph, bounds: Bounds, districts: int) -> tuple[Graph, Bounds]:
    """One more load, under which each part has the nodes to be divided into so many districts."""
    nodes, parts = len(region.loads), len(bounds.target)
    counted = region._replace(loads=np.column_stack([region.loads, np.ones(nodes)]))
    # The loads are off already, and must not stand in the way of any answer at all.
    loose = (
        np.zeros_like(bounds.least),
        np.tile(region.loads.sum(axis=0), (parts, 1)),
        bounds.target,
    )
    counts = np.tile([districts, nodes, nodes / parts], (parts, 1)).T
    return counted, Bounds(*(np.column_stack(both) for both in zip(loose, counts, strict=True)))


def _bounds_within(problem: BoundedProblem, region: Graph, zones: Ints, level: int) -> Bounds:
    """Those of a region's zones, each of which stands for a group of the finest level's."""
    group = problem.zones // level
    least, most, aim = problem.bounds.of(zones * group)
    totals = np.array([column.sum() for column in region.loads.T], np.float64)
    sizes = aim / np.maximum(aim.max(axis=0), 1e-300)
    mean = totals / np.maximum(sizes.sum(axis=0) * group, 1e-300) * sizes
    off = (totals < group * least.sum(axis=0)) | (totals > group * most.sum(axis=0))
    if group > 1:
        least, most = (group * (mean + _SPENT * (bound - mean)) for bound in (least, most))
    # A region that is off its share can only pass that on evenly.
    least, most = (
        np.where(off, group * mean * 0.99, least),
        np.where(off, group * mean * 1.01, most),
    )
    return Bounds(least, most, group * mean)
