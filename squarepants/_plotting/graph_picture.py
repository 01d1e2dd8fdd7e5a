"""The outlines of a graph's groups, and the sizes and colours that suit its nodes and edges."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely

from squarepants._plotting.axes import new_axes, path_of
from squarepants._plotting.colours import MOST_IN_LEGEND, zone_colours
from squarepants._plotting.node_names import name_nodes
from squarepants._structures.arrays import Flags, Floats, Ints, Objects
from squarepants._validation.grouping import NO_GROUP, Grouping

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NO_COLOUR = (0.55, 0.55, 0.55, 1.0)
_BETWEEN_GROUPS = (0.35, 0.35, 0.35, 1.0)
_TINT, _GREY_TINT = 0.13, 0.05
_BENEATH_EDGES = 0.5
_MARGIN = 0.04
_FLATTEST = 0.1

_INK, _EDGE_ALPHAS = 0.04, (0.02, 0.55)
"""The share of the axes that edges of one kind may darken, and their least and greatest opacity."""

_NODE_WIDTHS = (2.4, 20.0)
"""The least and the greatest, in points."""

_SHARE_OF_SPACING = 0.7


class GraphPicture:
    """Making one draws the `outlines`, which are those of the groups from 1 on.

    Each coarsest group has a colour, which those within it share. With `colour_finest`, the groups
    that hold no others have the colours instead, and those around them are grey.
    """

    def __init__(
        self,
        ax: Axes | None,
        xy: Floats,
        grouping: Grouping,
        outlines: Objects,
        colour_finest: bool,
    ) -> None:
        shown = np.concatenate([xy, shapely.get_coordinates(outlines)])
        self.ax = _framed(ax, shown)
        self.xy = xy
        self._grouping = grouping
        self._home = grouping.of_rows.max(axis=0)
        self._is_innermost = np.bincount(grouping.parent, minlength=len(grouping.parent)) == 0
        self._chooses_colour = self._is_innermost if colour_finest else grouping.depth == 1
        self._colour_giver = _colour_givers(grouping, self._chooses_colour)
        self._colours = _chosen_colours(self._chooses_colour, outlines)[self._colour_giver]
        self._add_outlines(outlines)
        self.node_width = _node_width(self.ax, xy)

    @property
    def node_colours(self) -> Floats:
        return self._colours[self._home]

    def edge_colours(self, ends: Ints) -> Floats:
        """An edge within a group has its colour. Edges are the paler, the more they would cover."""
        one, other = self._colour_giver[self._home[ends.T]]
        is_within = (one == other) & (one != NO_GROUP)
        colours = np.where(is_within[:, None], self._colours[one], _BETWEEN_GROUPS)
        box = self.ax.get_window_extent()
        area = box.width * box.height * (72 / self.ax.figure.dpi) ** 2
        lengths = np.hypot(*(self.xy[ends[:, 0]] - self.xy[ends[:, 1]]).T)
        covers = lengths * _points_per_unit(self.ax) * self.edge_width / area
        for kind in (is_within, ~is_within):
            colours[kind, 3] = np.clip(_INK / max(covers[kind].sum(), _INK), *_EDGE_ALPHAS)
        return colours

    @property
    def edge_width(self) -> float:
        return min(max(self.node_width / 9, 0.35), 1.0)

    def add_loops(self, nodes: Ints) -> None:
        """A small ring on top of each node."""
        from matplotlib.transforms import ScaledTranslation

        if len(nodes) == 0:
            return
        up = ScaledTranslation(0, 0.7 * self.node_width / 72, self.ax.figure.dpi_scale_trans)
        self.ax.scatter(
            self.xy[nodes, 0],
            self.xy[nodes, 1],
            s=self.node_width**2,
            facecolors="none",
            edgecolors=self.node_colours[nodes].tolist(),
            linewidths=self.edge_width,
            transform=self.ax.transData + up,
            gid="loops",
        )

    def add_names(self, nodes: Ints, names: Sequence[str], areas: Floats, coloured: bool) -> None:
        """The markers have these `areas`, and are `coloured` by their groups or otherwise."""
        colours = self.node_colours[nodes] if coloured else None
        name_nodes(self.ax, self.xy[nodes], names, np.sqrt(areas), colours)

    def add_legend(self) -> None:
        from matplotlib.patches import Patch

        paths = self._grouping.paths()
        groups = np.flatnonzero(self._chooses_colour)
        listed = groups[:MOST_IN_LEGEND]
        legend = self.ax.legend(
            [Patch(color=self._colours[group]) for group in listed],
            [".".join(map(str, paths[group])) for group in listed],
            title=None if len(listed) == len(groups) else f"first {MOST_IN_LEGEND}",
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)

    def _add_outlines(self, outlines: Objects) -> None:
        """Parents come first, so they lie beneath."""
        from matplotlib.collections import PathCollection

        groups = 1 + np.flatnonzero(~shapely.is_empty(outlines))
        colours = self._colours[groups]
        fills = colours.copy()
        is_grey = self._colour_giver[groups] == NO_GROUP
        fills[:, 3] = np.where(is_grey | ~self._is_innermost[groups], _GREY_TINT, _TINT)
        widths = np.where(self._chooses_colour[groups], 1.2, 0.7)
        paths = [path_of(outline) for outline in outlines[groups - 1]]
        shapes = PathCollection(
            paths, facecolors=fills, edgecolors=colours, linewidths=widths, zorder=_BENEATH_EDGES
        )
        shapes.set_gid("outlines")
        self.ax.add_collection(shapes, autolim=False)


def _framed(ax: Axes | None, shown: Floats) -> Axes:
    """Axes that show these points at a true scale. New ones take their shape."""
    if ax is None:
        width, height = np.ptp(shown, axis=0) if len(shown) else (0, 0)
        ratio = min(max(height / width, 0.4), 1.25) if width > 0 else 1.0
        ax = new_axes((8 / math.sqrt(ratio), 8 * math.sqrt(ratio)), layout="constrained")
    if not ax.has_data():
        if len(shown):  # or else nodes in a row would flatten the axes
            least = _FLATTEST / 2 * np.ptp(shown, axis=0).max()
            ax.update_datalim(shown.mean(axis=0) + np.array([[-least], [least]]))
        ax.margins(_MARGIN)
        if ax.get_aspect() == "auto":
            ax.set_aspect("equal")
    ax.update_datalim(shown)
    ax.autoscale_view()
    ax.apply_aspect()
    return ax


def _points_per_unit(ax: Axes) -> float:
    unit_square = ax.transData.transform([(0, 0), (1, 1)])
    return float(np.abs(unit_square[1] - unit_square[0]).min() * 72 / ax.figure.dpi)


def _node_width(ax: Axes, xy: Floats) -> float:
    """In points: so that few nodes touch."""
    places = shapely.points(np.unique(xy, axis=0))
    least, most = _NODE_WIDTHS
    if len(places) < 2:
        return most
    _, gaps = shapely.STRtree(places).query_nearest(places, return_distance=True, exclusive=True)
    width = _SHARE_OF_SPACING * float(np.quantile(gaps, 0.25)) * _points_per_unit(ax)
    return min(max(width, least), most)


def _colour_givers(grouping: Grouping, chooses: Flags) -> Ints:
    """For each group, itself or the one around it that chooses a colour, or else the root."""
    givers = np.zeros(len(chooses), np.int64)
    for group in range(1, len(chooses)):
        givers[group] = group if chooses[group] else givers[grouping.parent[group]]
    return givers


def _chosen_colours(chooses: Flags, outlines: Objects) -> Floats:
    """Up to as many as a legend holds, they are in the order of a dendrogram's."""
    colours = np.tile(_NO_COLOUR, (len(chooses), 1))
    groups = np.flatnonzero(chooses)
    if len(groups):
        shapes = outlines[groups - 1] if len(groups) > MOST_IN_LEGEND else None
        colours[groups] = zone_colours(len(groups), None, shapes)
    return colours
