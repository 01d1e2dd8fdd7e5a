"""Draw a scene with Matplotlib."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import shapely

from squarepants._plotting.axes import new_axes
from squarepants._plotting.captions import add_captions
from squarepants._plotting.colours import Appearance, depth_colormap
from squarepants._plotting.scene import Scene
from squarepants._spaces.map_edge import in_one_piece, true_borders
from squarepants._structures.arrays import Floats, Objects

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.path import Path

_NO_ZONE = (0.7, 0.7, 0.7, 1.0)
_DARKER = (0.8, 0.8, 0.8, 1.0)
_DISKS = ("poincare", "klein", "polar", "hyperboloid")

_MOST_AS_VECTORS = 10_000
"""More markers than this are rasterized, to keep a PDF or an SVG small."""


def plot_scene(
    scene: Scene,
    appearance: Appearance,
    ax: Axes | None = None,
    figsize: tuple[float, float] | None = None,
    linewidth: float | None = None,
    markersize: float | None = None,
) -> Axes:
    """Draw on `ax`, or else on a new figure."""
    if ax is None:
        ax = new_axes(figsize or (8, 8))
    colours = scene.colours(appearance)
    shapes, marks = _placed(ax, scene)
    xy, depots = np.split(marks, [len(scene.points)])
    _add_shapes(ax, scene, shapes, colours, appearance.alpha, linewidth)
    _add_points(ax, scene, xy, colours, markersize)
    _add_moves(ax, xy[scene.moved])
    _add_depots(ax, depots, colours)
    _add_rim(ax, scene)
    ax.autoscale_view()
    ax.set_aspect(_aspect(scene))
    if scene.note:
        ax.text(
            0.99, 0.01, scene.note, transform=ax.transAxes, ha="right", va="bottom", size="small"
        )
    if appearance.annotate:
        add_captions(ax, scene.captions(shapes), shapes, depots)
    all_one_colour = appearance.color is not None and len(np.unique(colours, axis=0)) == 1
    if appearance.legend and not all_one_colour:
        if scene.nested:
            _add_colorbar(ax, scene, appearance)
        else:
            _add_legend(ax, scene, colours)
    return ax


def _placed(ax: Axes, scene: Scene) -> tuple[Objects, Floats]:
    """The shapes and marks, in one piece unless they must match the caller's own layers."""
    marks, turn = scene.marks(), scene.turn
    if scene.space != "lonlat" or ax.has_data():
        return scene.shapes, marks
    shapes, shifted = in_one_piece(scene.shapes, marks, turn)
    if np.array_equal(shifted, marks):
        ax.ticklabel_format(useOffset=False)
    else:
        ax.xaxis.set_major_formatter(lambda x, _: f"{(x + turn / 2) % turn - turn / 2:g}")
    return shapes, shifted


def _add_shapes(
    ax: Axes,
    scene: Scene,
    shapes: Objects,
    colours: Floats,
    alpha: float | None,
    linewidth: float | None,
) -> None:
    from matplotlib.collections import PathCollection

    order = np.argsort(scene.depths, kind="stable")
    order = order[~shapely.is_empty(shapes[order])]
    shapes, colours = shapes[order], colours[order]
    widths = _line_widths(scene, linewidth)[order]
    if alpha is None:
        alpha = 0.02 if scene.nested else 0.25
    fills = colours.copy()
    fills[:, 3] = alpha

    # A shape that the map's edge cuts gets lines of its own, which leave that edge out.
    turn = scene.turn
    borders = [true_borders(shape, turn) for shape in shapes]
    edges = colours.copy()
    edges[[i for i, border in enumerate(borders) if border], 3] = 0

    paths = [_path(shape) for shape in shapes]
    ax.add_collection(
        PathCollection(paths, facecolors=fills, edgecolors=edges, linewidths=widths, zorder=2)
    )
    for border, colour, width in zip(borders, colours, widths, strict=True):
        if border:
            for line in border.geoms:
                ax.plot(*line.xy, color=colour, linewidth=width, zorder=2)


def _line_widths(scene: Scene, linewidth: float | None) -> Floats:
    """By default, nested outlines get thinner with depth."""
    if linewidth is None and scene.nested:
        return np.interp(scene.depths, [0, max(scene.deepest, 6)], [1.3, 0.45])
    return np.full(len(scene.shapes), 1.0 if linewidth is None else linewidth, np.float64)


def _path(shape: shapely.Geometry) -> Path:
    from matplotlib.path import Path

    rings = shapely.get_rings(shapely.get_parts(shape))
    paths = [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
    return Path.make_compound_path(*paths)


def _add_points(ax: Axes, scene: Scene, xy: Floats, colours: Floats, size: float | None) -> None:
    """Dots shrink as they grow in number, but never below about a pixel."""
    many = len(xy) > _MOST_AS_VECTORS
    if size is None:
        smallest = 1.5 if len(xy) < 200_000 else 0.6
        size = _marker_size(len(xy), 3000, smallest, 16)
    if scene.labels is None:
        colour: str | Floats = "0.15"
    else:
        colour = np.vstack([colours, _NO_ZONE])[scene.labels] * _DARKER
    beneath_outlines = many and scene.nested
    zorder = 1.5 if beneath_outlines else 3
    x, y = xy.T
    ax.scatter(x, y, s=size, color=colour, linewidths=0, zorder=zorder, rasterized=many)


def _add_moves(ax: Axes, xy: Floats) -> None:
    """Rings around the points that changed zone."""
    if len(xy) == 0:
        return
    size = _marker_size(len(xy), 6000, 4, 40)
    ax.scatter(
        xy[:, 0],
        xy[:, 1],
        s=size,
        facecolors="none",
        edgecolors="black",
        linewidths=min(size / 30, 0.8),
        zorder=3.2,
        label="moved",
        rasterized=len(xy) > _MOST_AS_VECTORS,
    )


def _add_depots(ax: Axes, depots: Floats, colours: Floats) -> None:
    if len(depots) == 0:
        return
    ax.scatter(
        depots[:, 0],
        depots[:, 1],
        s=_marker_size(len(depots), 4000, 40, 160),
        color=colours,
        marker="*",
        edgecolors="black",
        linewidths=0.7,
        zorder=3.5,
        label="depot",
    )


def _marker_size(count: int, total_area: float, smallest: float, largest: float) -> float:
    """An equal share of the area, in square points, within limits."""
    share = total_area / max(count, 1)
    return min(max(share, smallest), largest)


def _add_rim(ax: Axes, scene: Scene) -> None:
    """The line at infinity, in the hyperbolic models that have one."""
    from matplotlib.patches import Circle

    if scene.space in _DISKS:
        radius = (-scene.curvature) ** -0.5
        ax.add_patch(Circle((0, 0), radius, fill=False, color="0.4", linewidth=0.8))
    elif scene.space == "halfplane":
        ax.axhline(0, color="0.4", linewidth=0.8)


def _aspect(scene: Scene) -> float:
    """In lon/lat, that which keeps shapes true at the middle latitude."""
    if scene.space != "lonlat" or len(scene.points) == 0:
        return 1.0
    latitudes = scene.points[:, 1]
    middle = math.tau / scene.turn * (latitudes.min() + latitudes.max()) / 2
    return 1 / max(math.cos(middle), 0.1)


def _add_colorbar(ax: Axes, scene: Scene, appearance: Appearance) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize
    from matplotlib.ticker import MaxNLocator

    scale = ScalarMappable(Normalize(0, scene.deepest), depth_colormap(appearance.cmap))
    ax.figure.colorbar(scale, ax=ax, label="depth", shrink=0.6, ticks=MaxNLocator(integer=True))


def _add_legend(ax: Axes, scene: Scene, colours: Floats) -> None:
    from matplotlib.patches import Patch

    patches = [
        Patch(color=colours[label], label=entry)
        for label, entry in enumerate(scene.legend_entries())
    ]
    marks = [own for own in ax.collections if own.get_label() in ("moved", "depot")]
    legend = ax.legend(
        handles=[*patches, *marks[-2:]],
        title=scene.legend_title(),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
