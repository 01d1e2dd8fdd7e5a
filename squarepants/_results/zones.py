"""The zones that callers see."""

from typing import Any, NoReturn

import numpy as np

from squarepants._dividing.fitting import deviation_of
from squarepants._dividing.targets import amount, percent
from squarepants._inputs.options import Style
from squarepants._maps.zone_map import Zoning, assign_points
from squarepants._results.display import Summarised
from squarepants._results.hierarchy import Hierarchy
from squarepants._structures.arrays import Floats, read_only

_MOST_LISTED = 6


class Zones(Summarised):
    """An immutable division of rows into zones, labelled from 0. ``len`` counts the zones.

    Examples
    --------
    >>> import squarepants
    >>> zones = squarepants.zones([(0, 0), (1, 0), (8, 0), (9, 0)], 2, load=[1, 3, 2, 2])
    >>> zones.labels.tolist(), zones.loads.tolist(), zones.cost
    ([0, 0, 1, 1], [4.0, 4.0], 4.0)
    >>> zones.assign([(4, 7), (5, 7)]).tolist()
    [0, 1]
    """

    _title = "Zones"
    _zoning: Zoning

    def __init__(self, zoning: Zoning) -> None:
        self.__dict__.update(_zoning=zoning)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("Zones are immutable; make others instead.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __len__(self) -> int:
        return self._zoning.counts[-1]

    @property
    def labels(self) -> Any:
        """Each row's zone."""
        return read_only(self._zoning.labels)

    @property
    def loads(self) -> Floats:
        """Each zone's load."""
        return read_only(self._zoning.loads)

    @property
    def deviation(self) -> float:
        """The greatest difference of a zone's load from the mean, as a share of the mean."""
        return deviation_of(self._zoning.loads)

    @property
    def cost(self) -> float:
        """The sum of the hulls' perimeters; for connected zones, of the borders or edges cut."""
        return self._zoning.cost

    def level(self, i: int) -> "Zones":
        """The zones of one level of a nested `k`, from 0 for the coarsest."""
        return Zones(self._zoning.level(i))

    def territories(self, within: Any = None) -> Any:
        """A polygon for each zone, which together tile a region without gap or overlap.

        Parameters
        ----------
        within : geometry, or a frame or series in any CRS, optional
            The region; by default a padded hull of the points. If it has holes or islands, a
            territory may have several parts. Rows outside it get a warning.
        """
        return self._zoning.territories(within)

    def outlines(self, *, padding: float | None = None, margin: float | None = None) -> Any:
        """A padded hull for each zone. No two touch. The options are those of `pants`."""
        return self._zoning.outlines(Style(None, padding, margin))

    def assign(self, points: Any) -> Any:
        """The zone of each of any points, in agreement with `labels` and `territories`."""
        return assign_points(points, self._zoning)

    def hierarchy(self) -> Hierarchy:
        """A hierarchy whose top clusters are these zones, so ``cut(len(zones))`` gives them."""
        tree = self._zoning.tree()
        return Hierarchy(tree, np.arange(tree.leaves, dtype=np.int64))

    def _summary(self) -> dict[str, str]:
        zoning, loads = self._zoning, self._zoning.loads
        listed = " / ".join(map(amount, loads[:_MOST_LISTED]))
        return {
            "zones": " in ".join(f"{count:,}" for count in zoning.counts[::-1]),
            "rows": f"{zoning.sizes.sum():,}",
            "loads": listed
            if len(loads) <= _MOST_LISTED
            else f"{amount(loads.min())} to {amount(loads.max())}",
            "deviation": percent(self.deviation),
            **zoning.facts(),
        }
