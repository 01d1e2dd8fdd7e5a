"""A *cell* is some sites that are to make some zones. Cutting it gives two more."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from squarepants._structures.arrays import Floats, Ints


@dataclass
class Cell:
    first: int  # its zones are a run
    zones: int
    sites: Ints  # given up to its sides, once it has them
    load: float
    stretch: float = 0.0  # the length of a unit of x, in units of y; 0 until it is known
    giant_normals: tuple[Floats, ...] = ()  # of the cuts above that left a giant at an edge
    sides: list["Cell"] = field(default_factory=list)

    def postorder(self) -> Iterator["Cell"]:
        waiting, listed = [self], []
        while waiting:
            cell = waiting.pop()
            listed.append(cell)
            waiting += cell.sides
        return reversed(listed)

    def leaves(self) -> Iterator["Cell"]:
        return (cell for cell in self.postorder() if not cell.sides)

    def uncut(self) -> "Cell":
        sites = np.sort(np.concatenate([leaf.sites for leaf in self.leaves()]))
        return Cell(self.first, self.zones, sites, self.load, self.stretch, self.giant_normals)

    def children(self) -> Ints:
        """The tree on the zones, which count from left to right, in postorder."""
        rows: list[tuple[int, int]] = []
        roots: list[int] = []
        zones = 0
        for cell in self.postorder():
            if cell.sides:
                right, left = roots.pop(), roots.pop()
                roots.append(self.zones + len(rows))
                rows.append((left, right))
            else:
                roots.append(zones)
                zones += 1
        return np.array(rows, np.int64).reshape(-1, 2)
