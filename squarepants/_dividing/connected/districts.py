"""Districts of any graph: level by level, and component by component."""

from typing import Any, NamedTuple

import numpy as np

from squarepants._dividing.connected.bottlenecks import fewest_districts, worst_bottleneck
from squarepants._dividing.connected.graph import Graph, graph_of, induced
from squarepants._dividing.connected.pieces import share_out
from squarepants._dividing.connected.search import EFFORTS, HOPELESS, Effort, Search
from squarepants._dividing.fitting import Answer, Fit, fit
from squarepants._dividing.targets import Target, amount, units_of
from squarepants._inputs.balance import Balance
from squarepants._runtime.messages import warn
from squarepants._runtime.progress import showing
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Disconnected, Edges, components
from squarepants._structures.groups import groups_of

_SPENT = 0.4
"""The share of its slack that a region may use, if it is to be divided further."""

_PROMISING = 0.02
"""While the number of districts is sought, one is given up if a probe misses by more than this."""


class Network(NamedTuple):
    """What is to be divided. `names` are the nodes' own, and `kind` says what they are."""

    edges: Edges
    loads: Floats
    names: Any
    kind: str


def find_districts(network: Network, balance: Balance, seed: int, allow_disconnected: bool) -> Fit:
    units = units_of(network.loads, network.loads, network.kind)
    component = components(network.edges.ends, len(network.loads))
    if (pieces := int(component.max()) + 1) > 1 and not allow_disconnected:
        raise Disconnected(
            f"The graph is not connected: it has {pieces:,} components. Pass "
            "allow_disconnected=True to give each its share of the districts."
        )
    fewest = 1
    if not balance.counts and pieces == 1:
        fewest = fewest_districts(graph_of(network.edges, network.loads), balance.most)
    with showing(balance.progress):
        found = fit(balance, units, _Divider(network, component, balance, seed), fewest=fewest)
    if joined := found.answer.found:
        warn(
            f"{joined:,} of the graph's {pieces:,} components are too small for a district. "
            "Each has joined another, so those districts are not connected."
        )
    return found


def default_effort(nodes: int, zones: int) -> str:
    return "low" if zones > 100 or nodes > 200_000 else "medium"


def _miss(answer: Answer, target: Target) -> float:
    """How far the districts are out of bounds in all, as a share of their load."""
    loads = np.bincount(answer.labels, target.loads, target.zones)
    return float(abs(loads - loads.clip(target.least, target.most)).sum() / loads.sum())


class _Divider:
    def __init__(self, network: Network, component: Ints, balance: Balance, seed: int) -> None:
        self._network, self._component = network, component
        self._balance, self._seed = balance, seed

    def __call__(self, target: Target) -> Answer:
        effort = EFFORTS[self._balance.effort or default_effort(len(target.loads), target.zones)]
        if self._balance.counts:
            return self._answer(target, effort)
        # A miss takes far longer than a hit, and the search for a count has many.
        probe = self._answer(target, EFFORTS["low"]._replace(retries=0))
        missed = _miss(probe, target)
        if missed > _PROMISING or (missed == 0 and effort == EFFORTS["low"]):
            return probe
        answer = self._answer(target, effort if missed else effort._replace(retries=0))
        return answer if _miss(answer, target) <= missed else probe

    def _answer(self, target: Target, effort: Effort) -> Answer:
        ends, prices = self._network.edges
        shares = share_out(self._component, target, self._balance)
        prices = np.append(
            prices / (prices.mean() if prices.any() else 1.0), np.zeros(len(shares.links))
        )
        graph = graph_of(Edges(np.concatenate([ends, shares.links]), prices), target.loads)
        neck = worst_bottleneck(graph, target.least)
        if hopeless := neck.load > target.most:
            effort = HOPELESS if len(graph.loads) > 1000 else effort._replace(retries=0)
        labels, counts, above = shares.part, shares.counts, 0
        for count in target.counts:
            if above:
                counts = np.full(above, count // above, np.int64)
            labels, above = self._divide(graph, labels, counts, target, count, effort), count
        obstacle = ""
        if hopeless and neck.load > target.loads[neck.node] * (1 + 1e-9):
            name = self._network.names[neck.node : neck.node + 1].tolist()[0]
            obstacle = (
                f"All that hangs on {self._network.kind} {name!r} alone, in pieces too light for a "
                f"district, would have to share one with it, of load {amount(neck.load)}."
            )
        elif len(shares.counts) > 1:
            obstacle = "Each component of the graph gets a whole number of districts."
        return Answer(labels, len(shares.links), obstacle, "a district must be connected")

    def _divide(
        self, graph: Graph, regions: Ints, counts: Ints, target: Target, level: int, effort: Effort
    ) -> Ints:
        """Divide each region into its count of districts, of which there are `level` in all."""
        group, labels = target.zones // level, np.empty(len(regions), np.int64)
        spent = 1.0 if group == 1 else _SPENT
        (rows, offsets), first = groups_of(regions), 0
        for nodes, count in zip(np.split(rows, offsets[1:-1]), counts.tolist(), strict=True):
            if len(nodes) < count:
                raise ValueError(
                    f"No nested districts were found: a region of {len(nodes):,} "
                    f"{self._network.kind}s would need {count:,}. Use fewer, or a single level."
                )
            own = graph if len(counts) == 1 else induced(graph, nodes)
            # A region that is off its share can only pass that on evenly.
            mean = own.loads.sum() / (count * group)
            least, most = (
                group * (mean + spent * (bound - mean)) for bound in (target.least, target.most)
            )
            if not target.least <= mean <= target.most:
                least, most = group * mean * 0.99, group * mean * 1.01
            elif group == 1:
                least, most = target.least, target.most
            search = Search(own, count, least, most, effort)
            labels[nodes] = first + search.run((self._seed, level, first))
            first += count
        return labels
