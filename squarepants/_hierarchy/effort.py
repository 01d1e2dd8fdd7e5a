"""How hard the refined method searches."""

from typing import NamedTuple

BLOCK = 256
"""The most sites that are clustered from the bottom up."""


class TreeletSearch(NamedTuple):
    """The settings of one run of the refined method."""

    width: int  # the leaves of a treelet; each extra one nearly triples its time
    grid: int  # the squares along a side of the grid that samples a large cell


# With heavy tails, one unlucky cut near the top costs 1%, and another grid seldom repeats it.
_SEARCHES = {
    "low": [TreeletSearch(6, 16)],
    "medium": [TreeletSearch(8, 16)],
    "high": [TreeletSearch(10, 16), TreeletSearch(10, 12), TreeletSearch(10, 24)],
}


def affordable_effort(sites: int) -> str:
    if sites <= 20_000:
        return "high"
    if sites <= 200_000:
        return "medium"
    return "low"


def searches(effort: str, sites: int) -> list[TreeletSearch]:
    """The searches to run, of which the shortest result is kept."""
    first = _SEARCHES[effort][0]
    if sites <= 32:  # there are so few treelets that wider ones cost next to nothing
        return [first._replace(width=first.width + 2)]
    return [first] if sites <= BLOCK else _SEARCHES[effort]  # one block needs no grid
