"""Choose a few neighbouring districts to draw anew, where one misses its bounds."""

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.model.problem import Bounds
from squarepants._zones.solvers.multilevel.graph import Graph, contracted
from squarepants._zones.solvers.multilevel.partition import misses_of


def patch_around_a_miss(
    graph: Graph,
    labels: Ints,
    bounds: Bounds,
    grain: Floats,
    size: int,
    random: np.random.Generator,
) -> Ints:
    """In order. Neighbours are preferred that lie close, and bring the total near its aim."""
    districts = contracted(graph, labels)
    misses = np.sqrt(misses_of(districts.loads, bounds, grain).sum(axis=1))
    chosen = [int(random.choice(len(misses), p=misses / misses.sum()))]
    room = (bounds.most - bounds.least).mean(axis=0) / 2 + grain / 100
    surplus = (districts.loads - (bounds.least + bounds.most) / 2) / room
    contacts = np.zeros(len(misses))
    while len(chosen) < min(size, len(misses)):
        around = districts.head[slice(*districts.offsets[chosen[-1] : chosen[-1] + 2])]
        contacts[around] += 3 if len(chosen) == 1 else 1
        contacts[chosen] = 0
        off = abs(surplus[chosen].sum(axis=0) + surplus).max(axis=1)
        odds = contacts / (1 + off)
        chosen.append(int(random.choice(len(odds), p=odds / odds.sum())))
    return np.sort(np.array(chosen, np.int64))
