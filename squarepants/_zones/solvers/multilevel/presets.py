"""How long the partitioner searches."""

from typing import NamedTuple

from squarepants._zones.solvers.multilevel.exact_search import MAX_EXACT_NODES


class Preset(NamedTuple):
    starts: int  # independent searches
    v_cycles: int  # how often the best are coarsened and refined again
    sweeps: int  # on the coarsest graph
    repair: int = 5  # the most work to spend on infeasible zones, in whole searches


PRESETS = {
    "low": Preset(starts=2, v_cycles=0, sweeps=240),
    "medium": Preset(starts=6, v_cycles=3, sweeps=600),
    "high": Preset(starts=24, v_cycles=12, sweeps=1500),
}
"""For each value of `effort`."""

HOPELESS = Preset(starts=2, v_cycles=0, sweeps=60, repair=0)
"""For a large graph that is proved to have no feasible partition."""

SMALL_GRAPH = 600
"""A graph of so many nodes can afford a longer search, above all before a limit is refused."""


def default_preset(nodes: int, zones: int) -> Preset:
    if MAX_EXACT_NODES < nodes <= SMALL_GRAPH and zones <= 12:
        return Preset(starts=28, v_cycles=4, sweeps=600, repair=2)
    if zones > 100 or nodes > 200_000:
        return PRESETS["low"]
    return PRESETS["medium"]
