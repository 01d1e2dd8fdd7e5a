"""The working side of `Zones`: what every kind of zones must answer. Adapters build on this."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, singledispatch
from typing import Any, TypeVar

import numpy as np
import pyproj
import shapely

from squarepants._curves.densifying import ready_to_project
from squarepants._curves.taut.groups import outline_groups
from squarepants._geometry.polygons import segments_in
from squarepants._runtime.messages import warn
from squarepants._runtime.threads import alone
from squarepants._spaces.datum import Datum
from squarepants._structures.arrays import Flags, Floats, Ints, Objects
from squarepants._validation.aliases import PointsLike, RegionLike, ZoneObjective
from squarepants._validation.checks import check_integer
from squarepants._validation.grouping import Grouping
from squarepants._validation.options import GroupStyle, Style
from squarepants._zones.geometry.places import Areas, Places, in_datum
from squarepants._zones.geometry.regions import read_region
from squarepants._zones.geometry.tiling import tile
from squarepants._zones.result.assignment import Assignment
from squarepants._zones.result.measures import summary_of
from squarepants._zones.result.patches import Patches, whole_footprints
from squarepants._zones.result.sectors import Sectors, padded_hull

_Seen = TypeVar("_Seen")

_NOT_STRAIGHT = (
    "These zones can wrap around each other, so they have no hierarchy. Use territories(), or make "
    "straight zones: contiguous=False, no graph, one load, and no rules but shares, capacities "
    "and by."
)


class ZoneMap(ABC):
    """A kind of zones gives each place a zone, and says where that changes. The rest follows."""

    def __init__(self, assignment: Assignment, places: Places) -> None:
        self.assignment, self.places, self.datum = assignment, places, places.datum

    @abstractmethod
    def _locate(self, xy: Floats) -> Ints: ...

    @abstractmethod
    def _borders(self, region: shapely.Geometry) -> Floats:
        """Segments that part all places of the region that are in different zones."""

    @abstractmethod
    def _coarser(self, assignment: Assignment) -> "ZoneMap":
        """The same kind of map, for a level above."""

    @property
    @abstractmethod
    def objective(self) -> ZoneObjective:
        """What `cost` measures."""

    @property
    @abstractmethod
    def cost(self) -> float: ...

    @abstractmethod
    def facts(self) -> dict[str, str]:
        """For the repr: how the zones were made, and their cost."""

    @abstractmethod
    def pieces(self) -> Ints:
        """How many connected ones each zone has."""

    def outlines(self, style: Style) -> Objects:
        """Unless straight cuts part the zones, their outlines bend around each other."""
        if isinstance(self.places, Areas):
            raise ValueError(
                "Districts of polygons share their borders, so they have no outlines. Use "
                "territories(), or contiguous=False."
            )
        grouping = Grouping.of_labels(self.assignment.labels, self.assignment.counts[-1])
        looks = GroupStyle(padding=style.padding, margin=style.margin)
        return outline_groups(self.places.sites, grouping, looks)

    def sectors(self) -> Sectors:
        """All zones as the leaves of one tree, from which a hierarchy can grow."""
        raise ValueError(_NOT_STRAIGHT)

    def level(self, i: int) -> "ZoneMap":
        levels = len(self.assignment.counts)
        kept = check_integer("The level", i, -levels, levels - 1) % levels + 1
        return self if kept == levels else self._coarser(self.assignment.level(kept))

    def measures(self) -> dict[str, np.ndarray]:
        return summary_of(
            self.assignment, self.datum, self.territories(None), self.pieces(), self.over_rows
        )

    def over_rows(self, look: Callable[[Floats, Floats, Ints], _Seen]) -> list[_Seen]:
        """Call `look` with the places, first loads and labels of the rows, a part at a time."""
        return [look(self.places.xy, self.assignment.row_loads[:, 0], self.assignment.labels)]

    @cached_property
    def _footprints(self) -> Patches | None:
        if self.places.shapes is None:
            return None
        return whole_footprints(
            self.places, self.assignment.labels, self._borders(self._hull), self._locate
        )

    @cached_property
    def _hull(self) -> shapely.Geometry:
        """The region that territories fill by default."""
        places = self.places
        corners = None if places.shapes is None else shapely.get_coordinates(places.polygons)
        return padded_hull(places.sites, self._site_count(), corners)

    def _site_count(self) -> int:
        return len(self.places.sites)

    def locate(self, xy: Floats) -> Ints:
        labels, patches = self._locate(xy), self._footprints
        return labels if patches is None else patches.applied(self._on_map(xy), labels)

    def _on_map(self, xy: Floats) -> Floats:
        return self.places.domain.from_chart(self.places.domain.to_chart(xy))

    def assign(self, points: PointsLike, crs: pyproj.CRS | None = None) -> Ints:
        return self.locate(in_datum(points, crs, self.datum))

    def labeller(self) -> "Labeller":
        """`assign` on one thread, and with no more than it needs, to be sent to another process."""
        return Labeller(self.locate, self.datum)

    def territories(self, within: RegionLike | None) -> Objects:
        places, domain = self.places, self.places.domain
        region = None if within is None else read_region(within, domain)
        tiles, held = self._tiles(region), domain.from_chart(places.sites.xy)
        if region is not None:
            self._warn_if_outside(~shapely.intersects_xy(region, *held.T), tiles)
        if self._footprints is not None:
            held = np.concatenate([held, shapely.get_coordinates(places.polygons)])
        return ready_to_project(tiles, held, domain)

    def _tiles(self, region: shapely.Geometry | None) -> Objects:
        region = self._hull if region is None else region
        borders = self._borders(region)
        if self._footprints is not None:
            borders = np.concatenate([borders, segments_in(self._footprints.polygons)])
        return tile(region, borders, self.locate, self.assignment.counts[-1])

    def _warn_if_outside(self, outside: Flags, tiles: Objects, some: str = "") -> None:
        count = int(np.diff(self.places.sites.groups.offsets)[outside].sum())
        if count == 0:
            return
        rows = max(self.assignment.sizes.sum(), len(self.assignment.labels))
        empty = shapely.is_empty(tiles).sum()
        also_empty = f", and {empty:,} territories are empty" if empty else ""
        warn(
            f"{some}{count:,} of {rows:,} rows lie outside `within`, and so in no territory; they "
            f"keep their labels{also_empty}. To hold them, enlarge `within`, and check its CRS."
        )


class Labeller:
    def __init__(self, locate: Callable[[Floats], Ints], datum: Datum) -> None:
        self._locate, self._datum = locate, datum

    def __call__(self, points: PointsLike, crs: pyproj.CRS | None) -> Ints:
        with alone():
            return self._locate(in_datum(points, crs, self._datum))


@singledispatch
def assign_points(points: Any, zone_map: ZoneMap) -> Any:
    """What `Zones.assign` does. An adapter registers the types that it answers in kind."""
    if hasattr(points, "map_partitions"):
        raise TypeError("For Dask frames, import gpd_squarepants.dask first.")
    return zone_map.assign(points, getattr(points, "crs", None))
