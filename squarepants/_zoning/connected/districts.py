"""Districts of any graph: level by level, and component by component."""

from typing import Any, NamedTuple

import numpy as np

from squarepants._inputs.balance import Balance
from squarepants._runtime.messages import warn
from squarepants._runtime.progress import showing
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Disconnected, Edges, components
from squarepants._structures.groups import groups_of
from squarepants._zoning.connected.bottlenecks import worst_bottleneck
from squarepants._zoning.connected.graph import Graph, graph_of, induced
from squarepants._zoning.connected.pieces import share_out
from squarepants._zoning.connected.search import EFFORTS, HOPELESS, Search
from squarepants._zoning.fitting import Answer, Fit, fit
from squarepants._zoning.targets import Target, amount, units_of

_SPENT = 0.4
"""The share of its slack that a region may use, if it is to be divided further."""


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
    with showing(balance.progress):
        found = fit(balance, units, _Divider(network, component, balance, seed))
    if joined := found.answer.found:
        warn(
            f"{joined:,} of the graph's {pieces:,} components are too small for a district. "
            "Each has joined another, so those districts are not connected."
        )
    return found


def default_effort(nodes: int, zones: int) -> str:
    return "low" if zones > 100 or nodes > 200_000 else "medium"


class _Divider:
    def __init__(self, network: Network, component: Ints, balance: Balance, seed: int) -> None:
        self._network, self._component, self._balance, self._seed = (
            network,
            component,
            balance,
            seed,
        )

    def __call__(self, target: Target) -> Answer:
        (ends, prices), shares = (
            self._network.edges,
            share_out(self._component, target, self._balance),
        )
        prices = np.append(
            prices / (prices.mean() if prices.any() else 1.0), np.zeros(len(shares.links))
        )
        graph = graph_of(Edges(np.concatenate([ends, shares.links]), prices), target.loads)
        neck = worst_bottleneck(graph, target.least)
        hopeless = neck.load > target.most
        labels, counts, above = shares.part, shares.counts, 0
        for count in target.counts:
            if above:
                counts = np.full(above, count // above, np.int64)
            labels, above = self._divide(graph, labels, counts, target, count, hopeless), count
        obstacle = ""
        if hopeless and neck.load > target.loads[neck.node] * (1 + 1e-9):
            name = self._network.names[neck.node : neck.node + 1].tolist()[0]
            obstacle = (
                f"All that hangs on {self._network.kind} {name!r} alone, in pieces too light for a "
                f"district, must share its district, which makes {amount(neck.load)}."
            )
        elif len(shares.counts) > 1:
            obstacle = "Each component of the graph gets a whole number of districts."
        return Answer(labels, len(shares.links), obstacle, "a district must be connected")

    def _divide(
        self, graph: Graph, regions: Ints, counts: Ints, target: Target, level: int, hopeless: bool
    ) -> Ints:
        """Divide each region into its count of districts, of which there are `level` in all."""
        group, labels = target.zones // level, np.empty(len(regions), np.int64)
        spent = 1.0 if group == 1 else _SPENT
        effort = EFFORTS[self._balance.effort or default_effort(len(regions), target.zones)]
        effort = HOPELESS if hopeless and len(regions) > 1000 else effort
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
            labels[nodes] = first + search.run((self._seed, level, first), hopeless=hopeless)
            first += count
        return labels
