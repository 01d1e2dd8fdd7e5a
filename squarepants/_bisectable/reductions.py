"""The paper's two reductions, on edge lists."""

import numpy as np

from squarepants._bisectable.recognition import least_unit_cost
from squarepants._structures.arrays import Floats, Ints


def paths_to_subtree(n: int) -> tuple[int, Ints]:
    """The size of G″, and the edges that make it from a graph G of n vertices.

    Paths of four pad G to a power of two, and as many vertices again form the paths p_i. Each
    end u_i is joined to the other ends and to the whole of G′, padding included. Unless 4 divides
    n, a few lone vertices pad G first, and no paths can cover those.
    """
    whole = n + -n % 4
    padded = 1 << (max(whole, 4) - 1).bit_length()
    steps = np.arange(whole, 2 * padded, dtype=np.int64)
    steps = steps[steps % 4 < 3]
    hubs = np.arange(padded, 2 * padded, 4, dtype=np.int64)
    spokes = np.stack(np.meshgrid(hubs, np.arange(padded, dtype=np.int64)), axis=-1).reshape(-1, 2)
    clique = hubs[np.column_stack(np.triu_indices(len(hubs), 1))]
    return 2 * padded, np.concatenate([np.column_stack([steps, steps + 1]), spokes, clique])


def subtree_to_metric(n: int, ends: Ints) -> tuple[Floats, int]:
    """The 1–2 metric of a graph on 2^i vertices, and the cost K."""
    distances = np.full((n, n), 2.0)
    distances[ends[:, 0], ends[:, 1]] = distances[ends[:, 1], ends[:, 0]] = 1.0
    np.fill_diagonal(distances, 0.0)
    return distances, least_unit_cost(n)
