"""Which outlines lie within which: a tree with any number of children to a node."""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints

OUTSIDE = 0
"""The root, which has no outline. A vertex's *home* is the lowest node that holds it."""


class Nesting(NamedTuple):
    """Parents come before their children."""

    parent: Ints
    depth: Ints
    jump: Ints  # an ancestor, so chosen that a climb takes a logarithmic number of steps
    lane: Floats  # the room that each node's outline would like to add to what it holds


def nesting_of(parent: Ints, lane: Floats) -> Nesting:
    depth, jump = np.zeros(len(parent), np.int64), np.zeros(len(parent), np.int64)
    nesting = Nesting(parent, depth, jump, lane)
    _fill_jumps(nesting)
    return nesting


@lean_kernel
def _fill_jumps(nesting: Nesting) -> None:
    """Myers's skew-binary jumps: two of equal length in a row are spanned by the next."""
    parent, depth, jump, _ = nesting
    for node in range(1, len(parent)):
        above = parent[node]
        once, twice = jump[above], jump[jump[above]]
        depth[node] = depth[above] + 1
        jump[node] = twice if depth[above] - depth[once] == depth[once] - depth[twice] else above


def common_ancestors(nesting: Nesting, pairs: Ints) -> Ints:
    """The lowest node that holds both of each pair."""
    found = np.empty(len(pairs), np.int64)
    _find_ancestors(nesting, pairs, found)
    return found


@lean_kernel
def _find_ancestors(nesting: Nesting, pairs: Ints, found: Ints) -> None:
    for i in range(len(pairs)):
        found[i] = common_ancestor(nesting, pairs[i, 0], pairs[i, 1])


@routine
def common_ancestor(nesting: Nesting, one: int, other: int) -> int:
    parent, depth, jump, _ = nesting
    one = ancestor_at(nesting, one, depth[other])
    other = ancestor_at(nesting, other, depth[one])
    while one != other:
        if jump[one] != jump[other]:
            one, other = jump[one], jump[other]
        else:
            one, other = parent[one], parent[other]
    return one


@routine
def ancestor_at(nesting: Nesting, node: int, level: int) -> int:
    """The ancestor of that depth, or the node itself if it is no deeper."""
    parent, depth, jump, _ = nesting
    while depth[node] > level:
        node = jump[node] if depth[jump[node]] >= level else parent[node]
    return node
