"""The weighted graph that natural clusters are cut from, and what a cut of it costs.

An edge's *affinity* says how firmly it holds its ends together, and a set's *volume* is the sum of
its vertices' affinities. Parting a cluster costs each of the two sides

    affinity cut / volume + 0.1 × bridges cut / size + 0.5 / size².

The first term is the normalised cut of Shi and Malik: the chance that a step of a random walk
leaves the side. It is low at gaps and thin places, whatever the side's shape and density. It is
zero at every clean gap, so the second term ranks those. *Bridges* are the edges of a spanning tree,
and weigh less as they grow longer, but slowly: a wide gap goes before a narrow one, and a large
side before a small one. The third term makes a few outliers wait, however far away they are.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges

_BRIDGE_COST = 0.1
_SMALL_SIDE_COST = 0.5

_LEAST_VOLUME = 1e-200
"""The affinities of a far outlier underflow to 0, and its volume is a divisor."""

_BITS = 32


class AffinityGraph(NamedTuple):
    """The first three arrays have a row for each edge, and the others for each vertex."""

    ends: Ints
    affinity: Floats
    bridges: Floats
    volume: Floats
    size: Floats


def affinity_graph(
    edges: Edges, bridges: Floats, counts: Floats, inner_affinity: Floats
) -> AffinityGraph:
    """A vertex stands for so many rows, and each of those has all the vertex's edges.

    The edges' weights are affinities, and `inner_affinity` is that of two rows of one vertex.
    """
    ends, affinity = edges
    size = counts / counts.min()
    # Without this, ties on a lattice would merge whole rows of it at once.
    tie_breaks = 1 + 1e-6 * np.random.default_rng(0).random(len(ends))
    affinity = affinity * tie_breaks * size[ends[:, 0]] * size[ends[:, 1]]
    volume = inner_affinity * size * (size - 1) + _LEAST_VOLUME
    volume += np.bincount(ends.ravel(), affinity.repeat(2), len(size))
    return AffinityGraph(np.ascontiguousarray(ends), affinity, bridges, volume, size)


def bridge_weights(spacings: Floats) -> Floats:
    """The weights of bridges that are so many typical spacings long."""
    return 1 / (1 + np.log1p(spacings))


def without_roundoff(values: Floats) -> Floats:
    """Drop the last digits, so that ties are ties at any scale."""
    digits, powers = np.frexp(values)
    return np.ldexp(np.rint(digits * 2.0**_BITS), powers - _BITS)


@routine
def attachment(affinity: float, bridges: float, volume: float, size: float) -> float:
    """How firmly some edges hold a set of this volume and size."""
    return affinity / volume + _BRIDGE_COST * bridges / size


@routine
def side_cost(affinity: float, bridges: float, volume: float, size: float) -> float:
    return attachment(affinity, bridges, volume, size) + _SMALL_SIDE_COST / size**2
