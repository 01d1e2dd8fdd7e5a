"""Draw a scene with Matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely

from squarepants._plotting.axes import MAP_SIZE, new_axes, path_of
from squarepants._plotting.colours import Appearance
from squarepants._plotting.palettes import depth_colormap
from squarepants._plotting.scene import Colouring, Scene
from squarepants._spaces.map_edge import in_one_piece, true_borders
from squarepants._structures.arrays import Floats, Objects

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DARKER = (0.8, 0.8, 0.8, 1.0)
_BENEATH_TIERS = 0.7
"""The width of the lines of shapes that lie within coarser ones."""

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
        # The layout makes room for a legend beside the map.
        ax = new_axes(figsize or MAP_SIZE, "compressed" if appearance.legend else None)
    colouring = scene.colouring(appearance)
    colours = colouring.shapes
    shapes, marks = _placed(ax, scene)
    scene = scene.with_shapes(shapes)
    xy, depots = np.split(marks, [len(scene.points)])
    _add_own_shapes(ax, scene, colours, appearance.alpha, linewidth)
    _add_points(ax, scene, xy, colouring, markersize)
    _add_tiers(ax, scene, colouring, linewidth)
    _add_moves(ax, xy[scene.moved])
    _add_depots(ax, depots, colours)
    _add_rim(ax, scene)
    ax.autoscale_view()
    ax.set_aspect(scene.aspect)
    if scene.note:
        _add_note(ax, scene.note)
    all_one_colour = appearance.color is not None and len(np.unique(colours, axis=0)) == 1
    if appearance.legend and not all_one_colour:
        if not scene.nested:
            _add_legend(ax, scene, colouring)
        elif appearance.color is None:
            _add_colorbar(ax, scene, appearance)
    if appearance.annotate:
        from squarepants._plotting.lettering import Lettering

        Lettering(ax, scene.captions(), colours, depots)
    return ax


def _placed(ax: Axes, scene: Scene) -> tuple[Objects, Floats]:
    """All shapes and marks, in one piece unless they must match the caller's own layers."""
    marks, turn = scene.marks(), scene.turn
    if scene.space != "lonlat" or ax.has_data():
        return scene.all_shapes(), marks
    shapes, shifted = in_one_piece(scene.all_shapes(), marks, turn)
    if np.array_equal(shifted, marks):
        ax.ticklabel_format(useOffset=False)
    else:
        ax.xaxis.set_major_formatter(lambda x, _: f"{(x + turn / 2) % turn - turn / 2:g}")
    return shapes, shifted


def _add_own_shapes(
    ax: Axes, scene: Scene, colours: Floats, alpha: float | None, linewidth: float | None
) -> None:
    order = np.argsort(scene.depths, kind="stable")
    if alpha is None and scene.nested:
        # The fills are so faint that the coarse lines can lie on top, where lines run together.
        alpha, order = min(0.02, 0.1 / scene.deepest), order[::-1]
    elif alpha is None:
        alpha = 0.4 if scene.tiers else 0.25
    widths = _line_widths(scene, linewidth)
    _add_shapes(ax, scene.shapes[order], colours[order], widths[order], alpha, scene.turn, 2)


def _add_tiers(ax: Axes, scene: Scene, colouring: Colouring, linewidth: float | None) -> None:
    """Their borders lie above the points, and are the wider the coarser the tier."""
    for level, tier in reversed(list(enumerate(scene.tiers))):
        colours, weight = scene.borders(level, colouring)
        width = weight * (_BENEATH_TIERS if linewidth is None else linewidth)
        widths = np.full(len(colours), width, np.float64)
        _add_shapes(ax, tier.shapes, colours, widths, 0.0, scene.turn, 3.1)


def _add_shapes(
    ax: Axes,
    shapes: Objects,
    colours: Floats,
    widths: Floats,
    alpha: float,
    turn: float,
    zorder: float,
) -> None:
    from matplotlib.collections import PathCollection

    shown = ~shapely.is_empty(shapes)
    shapes, colours, widths = shapes[shown], colours[shown], widths[shown]
    fills = colours.copy()
    fills[:, 3] = alpha

    # A shape that the map's edge cuts gets lines of its own, which leave that edge out.
    borders = [true_borders(shape, turn) for shape in shapes]
    edges = colours.copy()
    edges[[i for i, border in enumerate(borders) if border], 3] = 0

    paths = [path_of(shape) for shape in shapes]
    ax.add_collection(
        PathCollection(paths, facecolors=fills, edgecolors=edges, linewidths=widths, zorder=zorder)
    )
    for border, colour, width in zip(borders, colours, widths, strict=True):
        if border:
            for line in border.geoms:
                ax.plot(*line.xy, color=colour, linewidth=width, zorder=zorder)


def _line_widths(scene: Scene, linewidth: float | None) -> Floats:
    """By default, nested outlines get thinner with depth."""
    if linewidth is None and scene.nested:
        return np.interp(scene.depths, [0, max(scene.deepest, 6)], [1.3, 0.5])
    if linewidth is None:
        linewidth = _BENEATH_TIERS if scene.tiers else 1.0
    return np.full(len(scene.shapes), linewidth, np.float64)


def _add_note(ax: Axes, note: str) -> None:
    """In the margin at the foot of the map."""
    from matplotlib.patheffects import withStroke

    ax.annotate(
        note,
        (1, 0),
        (-3, 2),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="right",
        va="bottom",
        size="x-small",
        color="0.3",
        path_effects=[withStroke(linewidth=2.5, foreground="white")],
        in_layout=False,
    )


def _add_points(
    ax: Axes, scene: Scene, xy: Floats, colouring: Colouring, size: float | None
) -> None:
    """Dots shrink as they grow in number, but never below about a pixel."""
    many = len(xy) > _MOST_AS_VECTORS
    if size is None:
        smallest = 1.5 if len(xy) < 200_000 else 0.6
        size = _marker_size(len(xy), 3000, smallest, 16)
    are_background = scene.nested and (many or bool(scene.note))
    if scene.labels is None:
        colour: str | Floats = "0.35" if are_background else "0.15"
    else:
        colours, positions = scene.point_colours(colouring)
        colour = colours[positions] * _DARKER
    zorder = 1.5 if are_background else 3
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


def _add_colorbar(ax: Axes, scene: Scene, appearance: Appearance) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize
    from matplotlib.ticker import MaxNLocator

    scale = ScalarMappable(Normalize(0, scene.deepest), depth_colormap(appearance.cmap))
    ax.figure.colorbar(scale, ax=ax, label="depth", shrink=0.6, ticks=MaxNLocator(integer=True))


def _add_legend(ax: Axes, scene: Scene, colouring: Colouring) -> None:
    from matplotlib.patches import Patch

    title, entries = scene.legend(colouring)
    marks = [own for own in ax.collections if own.get_label() in ("moved", "depot")][-2:]
    handles = [*(Patch(color=tuple(entry.colour)) for entry in entries), *marks]
    words = [*(entry.text for entry in entries), *(str(mark.get_label()) for mark in marks)]
    # The words are set afterwards, since some versions drop an entry that starts with "_".
    legend = ax.legend(
        handles,
        ["-"] * len(handles),
        title=title,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
    )
    for text, own in zip(legend.get_texts(), words, strict=True):
        text.set(text=own, parse_math=False)
