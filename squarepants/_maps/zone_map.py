"""The working side of `Zones`: what every kind of zones must answer. Adapters build on this."""

from abc import ABC, abstractmethod
from functools import singledispatch
from typing import Any, Self

import numpy as np
import shapely

from squarepants._geometry.datum import Datum, transformed
from squarepants._hierarchies.tree import Tree
from squarepants._inputs.checks import check_integer
from squarepants._inputs.coordinates import as_coordinates, refuse
from squarepants._inputs.options import Style
from squarepants._runtime.messages import warn
from squarepants._spaces.lonlat import read_lonlat
from squarepants._structures.arrays import Floats, Ints, Objects


class Zoning(ABC):
    """`counts` holds the number of zones at each level. A zone's own are labelled in one run."""

    counts: tuple[int, ...]
    labels: Ints  # of the rows
    sizes: Ints
    loads: Floats
    datum: Datum

    def tally(self, labels: Ints, row_loads: Floats | None, counts: tuple[int, ...]) -> None:
        self.labels, self.counts = labels, counts
        self.sizes = np.bincount(labels, minlength=counts[-1])
        self.loads = np.bincount(labels, row_loads, counts[-1]).astype(np.float64)

    def level(self, i: int) -> Self:
        levels = len(self.counts)
        counts = self.counts[: check_integer("The level", i, -levels, levels - 1) % levels + 1]
        return (
            self if counts == self.counts else self._coarser(counts, self.counts[-1] // counts[-1])
        )

    @abstractmethod
    def _coarser(self, counts: tuple[int, ...], group: int) -> Self:
        """The zones that each join `group` of these."""

    @property
    @abstractmethod
    def cost(self) -> float: ...

    @abstractmethod
    def facts(self) -> dict[str, str]:
        """For the repr: how the zones were made, and their cost."""

    @abstractmethod
    def territories(self, within: Any) -> Objects: ...

    @abstractmethod
    def locate(self, xy: Floats) -> Ints: ...

    def outlines(self, style: Style) -> Objects:
        raise ValueError(_NOT_STRAIGHT.format("outlines"))

    def tree(self) -> Tree:
        raise ValueError(_NOT_STRAIGHT.format("hierarchy"))

    def assign(self, points: Any, crs: Any = None) -> Ints:
        return self.locate(in_datum(points, crs, self.datum))

    def locator(self) -> Any:
        raise ValueError(
            "Only straight zones can label a Dask frame. Use map_partitions(zones.assign)."
        )


def in_datum(points: Any, crs: Any, datum: Datum) -> Floats:
    """Points as coordinates of the datum, which they are in already if they have no `crs`."""
    xy = as_coordinates([points] if isinstance(points, shapely.Geometry) else points)
    own = datum.crs or ("EPSG:4326" if datum.lonlat else None)
    if crs is not None and own is not None and crs != own and len(xy):
        xy = transformed(xy, crs, own)
        refuse(~np.isfinite(xy).all(axis=1), "lies outside the zones' CRS", "Drop such rows.")
    return read_lonlat(xy, datum.turn) if datum.lonlat else xy


@singledispatch
def assign_points(points: Any, zoning: Zoning) -> Any:
    """What `Zones.assign` does. An adapter registers the types that it answers in kind."""
    if hasattr(points, "map_partitions"):
        raise TypeError("For Dask frames, import gpd_squarepants.dask first.")
    return zoning.assign(points, getattr(points, "crs", None))


_NOT_STRAIGHT = (
    "Connected zones can wrap around each other, so they have no {}. Use territories(), or make "
    "straight zones: contiguous=False, and no graph."
)


def warn_if_outside(count: int, rows: int, territories: Objects, some: str = "") -> None:
    if count:
        empty = sum(territory.is_empty for territory in territories)
        warn(
            f"{some}{count:,} of {rows:,} rows lie outside `within`, and so in no territory; they "
            f"keep their labels{f', and {empty:,} territories are empty' if empty else ''}. To "
            "hold them, enlarge `within`, and check its CRS."
        )
