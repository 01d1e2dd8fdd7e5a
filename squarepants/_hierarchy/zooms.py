"""A hierarchy's cuts for the zoom levels of a web map, measured in Web Mercator."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from squarepants._hierarchy.markers import NEVER, Markers, place_markers
from squarepants._hierarchy.outlines import OutlineFactory
from squarepants._spaces.antimeridian import in_wgs84
from squarepants._spaces.map_edge import in_one_piece
from squarepants._spaces.mercator import from_mercator, to_mercator, wgs84_of
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.groups import over_rows
from squarepants._structures.trees import layout_of, members_in_batches
from squarepants._validation.checks import check_integer, check_number
from squarepants._validation.options import Style

_DEEPEST_ZOOM = 24


class Zooms:
    """Each cluster that any zoom shows, in the order of their `ids`."""

    def __init__(
        self, factory: OutlineFactory, min_zoom: int, max_zoom: int, radius: float
    ) -> None:
        min_zoom = check_integer("min_zoom", min_zoom, 0, _DEEPEST_ZOOM)
        max_zoom = check_integer("max_zoom", max_zoom, min_zoom, _DEEPEST_ZOOM)
        radius = check_number("radius", radius, 1, 10_000)
        tree, groups = factory.hierarchy.tree, factory.sites.groups
        lonlat, rows = wgs84_of(factory.sites)[tree.order], np.diff(groups.offsets)[tree.order]
        self.zooms = range(min_zoom, max_zoom + 1)
        if len(lonlat):
            markers = place_markers(to_mercator(lonlat), rows, tree.children, self.zooms, radius)
        else:
            markers = Markers(lonlat, rows, rows, rows, rows)

        nodes = np.flatnonzero(markers.first_zoom != NEVER)
        nodes = nodes[np.argsort(factory.ids[nodes], kind="stable")]
        self._factory, self._nodes = factory, nodes
        self.ids: Ints = factory.ids[nodes]
        self.min_zoom: Ints = markers.first_zoom[nodes]
        self.max_zoom: Ints = markers.last_zoom[nodes]
        self.parent: Ints = np.append(factory.ids, -1)[markers.parent[nodes]]
        self.size: Ints = markers.rows[nodes]
        self.lonlat: Floats = from_mercator(markers.xy[nodes])
        is_site = nodes < len(lonlat)  # which may lie nearer a pole than the map goes
        self.lonlat[is_site] = lonlat[nodes[is_site]]

    def outlines(self, chosen: Ints, style: Style) -> Objects:
        """Those of some positions among the clusters. All come from one drawing, and so nest."""
        return self._factory.outlines(style).filled(self.ids[chosen])

    def on_earth(self, chosen: Ints, outlines: Objects, *, centred: bool) -> tuple[Objects, Floats]:
        """Outlines and markers in WGS 84; if `centred`, on one side of the antimeridian."""
        placed = in_wgs84(outlines, np.empty((0, 2)), self._factory.sites.datum)
        assert placed is not None
        if centred:
            return in_one_piece(placed[0], self.lonlat[chosen], 360.0)
        return placed[0], self.lonlat[chosen]

    def deepest_holding(self, most: int) -> int:
        """The last zoom by which at most so many clusters have been shown, or else the first."""
        shown_by_zoom = np.cumsum(
            np.bincount(self.min_zoom, minlength=self.zooms.stop), dtype=np.int64
        )
        return max(int(np.searchsorted(shown_by_zoom, most, side="right")) - 1, self.zooms.start)

    @cached_property
    def _rows_by_site(self) -> tuple[Ints, Ints]:
        """A tree in which coincident rows merge first, as in the outlines, and the nodes' ids."""
        return over_rows(self._factory.sites.groups, *self._factory.hierarchy.tree)

    def members(self, chosen: Ints) -> Iterator[tuple[Ints, Ints]]:
        """The rows of some clusters, a few clusters at a time, as `Tree.members` gives them."""
        children, ids = self._rows_by_site
        layout, ids = layout_of(children, len(children) + 1), ids[self._nodes[chosen]]
        yield from members_in_batches(layout, ids)
