"""Natural tops within the pieces of another top."""

from collections.abc import Callable

import numpy as np

from squarepants._hierarchy.top import Top, grafted
from squarepants._runtime import progress
from squarepants._structures.arrays import Ints
from squarepants._structures.groups import groups_of
from squarepants._structures.trees import layout_of

_MOST_DIVIDED = 4096
"""So many of the largest pieces get a natural top. Each search has a cost, however small it is."""

_FEWEST_SITES = 4


def with_natural_tops(top: Top, natural_top_of: Callable[[Ints], Top]) -> Top:
    """`natural_top_of` divides the sites of one piece.

    Each piece is split in its own order. Of the pieces' next splits, that of most sites goes first.
    """
    members, offsets = groups_of(top.piece_of)
    sizes = np.diff(offsets)
    largest = np.argsort(-sizes, kind="stable")[:_MOST_DIVIDED]
    divided = {}
    with progress.stage("finding gaps", len(largest)) as advance:
        for piece in largest[sizes[largest] >= _FEWEST_SITES].tolist():
            divided[piece] = natural_top_of(members[offsets[piece] : offsets[piece + 1]])
            advance(1)

    piece_of, roots = top.piece_of.copy(), np.arange(top.pieces, dtype=np.int64)
    count = top.pieces + sum(len(own.children) for own in divided.values())
    rows, urgencies, done = [np.empty((0, 2), np.int64)], [np.empty(0, np.int64)], 0
    for piece, own in divided.items():
        new = np.arange(done, done + len(own.children), dtype=np.int64)
        ids = np.concatenate([[piece], top.pieces + new, count + new])
        piece_of[members[offsets[piece] : offsets[piece + 1]]] = ids[own.piece_of]
        roots[piece] = ids[-1]
        rows.append(ids[own.children])
        urgencies.append(_urgencies(own))
        done += len(new)
    rank = np.argsort(np.argsort(np.concatenate(urgencies), kind="stable"))
    stages = top.row_stages()
    last_stage = stages.max(initial=-1) + done
    children = grafted(np.concatenate(rows), roots, top.children)
    return Top(piece_of, children, np.append(last_stage - rank, stages))


def _urgencies(top: Top) -> Ints:
    """The sites in each row's cluster, but no more than in any that is split before it."""
    layout = layout_of(top.children, top.pieces)
    before = np.append(0, np.cumsum(np.bincount(top.piece_of)[layout.order], dtype=np.int64))
    start, size = layout.start[top.pieces :], layout.size[top.pieces :]
    sites = before[start + size] - before[start]
    return np.minimum.accumulate(sites[::-1])[::-1]
