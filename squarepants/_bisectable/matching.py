"""A perfect matching in any graph, by Edmonds' blossom algorithm from a greedy start."""

from collections import deque
from collections.abc import Callable

Neighbours = list[list[int]]


def perfect_matching(neighbours: Neighbours, tick: Callable[[], None]) -> list[int] | None:
    """Each vertex's mate, or None if there is no way. Earlier neighbours are preferred."""
    mate = [-1] * len(neighbours)
    for vertex in sorted(range(len(mate)), key=lambda v: len(neighbours[v])):
        if mate[vertex] < 0:
            other = next((w for w in neighbours[vertex] if mate[w] < 0), -1)
            if other >= 0:
                mate[vertex], mate[other] = other, vertex
    for vertex in range(len(mate)):
        if mate[vertex] < 0:
            tick()
            if not _AlternatingTree(mate, vertex).augment(neighbours):
                return None
    return mate


class _AlternatingTree:
    """A search from one unmatched vertex. It keeps state only for the vertices that it reaches."""

    def __init__(self, mate: list[int], root: int) -> None:
        self._mate, self._queue = mate, deque([root])
        self._outer = {root}
        self._link: dict[int, int] = {}  # the unmatched edge that leads on towards the root
        self._blossom: dict[int, int] = {}  # a union-find forest whose roots are bases

    def augment(self, neighbours: Neighbours) -> bool:
        while self._queue:
            vertex = self._queue.popleft()
            for other in neighbours[vertex]:
                if other in self._outer:
                    if self._base(vertex) != self._base(other):
                        base = self._common_base(vertex, other)
                        self._shrink(vertex, other, base)
                        self._shrink(other, vertex, base)
                elif other not in self._link:
                    self._link[other] = vertex
                    if self._mate[other] < 0:
                        self._flip(other)
                        return True
                    self._reach(self._mate[other])
        return False

    def _reach(self, vertex: int) -> None:
        if vertex not in self._outer:
            self._outer.add(vertex)
            self._queue.append(vertex)

    def _base(self, vertex: int) -> int:
        blossom = self._blossom
        while vertex in blossom:
            blossom[vertex] = blossom.get(blossom[vertex], blossom[vertex])
            vertex = blossom[vertex]
        return vertex

    def _common_base(self, a: int, b: int) -> int:
        """Climb from both sides in turn, so that the work is in proportion to the blossom."""
        seen = set()
        while True:
            if a >= 0:
                a = self._base(a)
                if a in seen:
                    return a
                seen.add(a)
                a = self._link[self._mate[a]] if self._mate[a] >= 0 else -1
            a, b = b, a

    def _shrink(self, vertex: int, other: int, base: int) -> None:
        """Fold one side of an odd cycle into its base, linking it the other way round the cycle."""
        folded = []
        while self._base(vertex) != base:
            self._link[vertex], other = other, self._mate[vertex]
            self._reach(other)
            folded += [vertex, other]
            vertex = self._link[other]
        for vertex in folded:
            self._blossom.setdefault(vertex, base)

    def _flip(self, vertex: int) -> None:
        while vertex >= 0:
            above = self._link[vertex]
            following = self._mate[above]
            self._mate[vertex], self._mate[above] = above, vertex
            vertex = following
