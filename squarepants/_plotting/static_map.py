"""Draw a scene with Matplotlib."""

import itertools
import math
from typing import Any

import numpy as np
import shapely

from squarepants._plotting.colours import Looks, depth_colours
from squarepants._plotting.scene import Scene, in_one_piece, true_borders
from squarepants._adapter_api import Floats, require

pyplot = require("matplotlib.pyplot", extra="plot")
matplotlib = require("matplotlib", extra="plot")
patheffects = require("matplotlib.patheffects", extra="plot")

_NO_ZONE = (0.7, 0.7, 0.7, 1.0)
_DISKS = ("poincare", "klein", "polar", "hyperboloid")

_NUDGES = np.array(
    sorted(itertools.product(np.linspace(-1, 1, 9), np.linspace(-1.2, 1.2, 5)), key=np.linalg.norm)
)
"""Where a caption may go, nearest first, in its own widths and heights."""


def plot(
    scene: Scene,
    looks: Looks,
    ax: Any,
    figsize: tuple[float, float] | None,
    linewidth: float | None,
    markersize: float | None,
) -> Any:
    if ax is None:
        ax = pyplot.subplots(figsize=figsize or (8, 8))[1]
    shapes, xy, colours = scene.shapes, scene.marks, scene.colours(looks)
    turn = scene.points.datum.turn if scene.points.space == "lonlat" else math.inf
    if turn < math.inf and not ax.has_data():  # or else stay where the caller's own layers are
        shapes, xy = in_one_piece(shapes, xy, turn)
        if np.array_equal(xy, scene.marks):
            ax.ticklabel_format(useOffset=False)
        else:
            ax.xaxis.set_major_formatter(lambda x, _: f"{(x + turn / 2) % turn - turn / 2:g}")
    _add_shapes(ax, scene, shapes, colours, looks.alpha, linewidth, turn)
    xy, depots = np.split(xy, [len(scene.points.xy)])
    _add_points(ax, scene, xy, colours, markersize)
    _add_marks(ax, scene, xy, depots, colours)
    _frame(ax, scene)
    if looks.annotate:
        _add_captions(ax, scene, shapes, depots)
    if looks.legend:
        _add_legend(ax, scene, looks, colours)
    return ax


def _add_shapes(
    ax: Any,
    scene: Scene,
    shapes: np.ndarray,
    colours: Floats,
    alpha: float | None,
    linewidth: float | None,
    turn: float,
) -> None:
    nested, order = scene.labels is None, np.argsort(scene.depths, kind="stable")
    order = order[~shapely.is_empty(shapes[order])]
    shapes, colours = shapes[order], colours[order]
    widths = np.interp(scene.depths[order], [0, max(scene.deepest, 6)], [1.3, 0.45])
    if linewidth is not None or not nested:
        widths[:] = 1.0 if linewidth is None else linewidth
    fills, edges = colours.copy(), colours.copy()
    fills[:, 3] = (0.02 if nested else 0.25) if alpha is None else alpha
    borders = {i: lines for i, shape in enumerate(shapes) if (lines := true_borders(shape, turn))}
    edges[list(borders), 3] = 0
    paths = list(map(_path, shapes))
    outlines = matplotlib.collections.PathCollection(
        paths, facecolors=fills, edgecolors=edges, linewidths=widths, zorder=2
    )
    ax.add_collection(outlines)
    for i, lines in borders.items():
        for line in lines.geoms:
            ax.plot(*line.xy, color=colours[i], linewidth=widths[i], zorder=2)


def _path(shape: Any) -> Any:
    Path = matplotlib.path.Path
    rings = shapely.get_rings(shapely.get_parts(shape))
    return Path.make_compound_path(
        *(Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
    )


def _add_points(ax: Any, scene: Scene, xy: Floats, colours: Floats, size: float | None) -> None:
    """Dots shrink as they grow in number, but never below about a pixel."""
    many = len(xy) > 10_000
    if size is None:
        size = min(max(3000 / max(len(xy), 1), 1.5 if len(xy) < 200_000 else 0.6), 16)
    ax.scatter(
        *xy.T,
        s=size,
        color="0.15"
        if scene.labels is None
        else np.vstack([colours, _NO_ZONE])[scene.labels] * (0.8, 0.8, 0.8, 1),
        linewidths=0,
        zorder=1.5 if many and scene.labels is None else 3,
        rasterized=many,
    )


def _add_marks(ax: Any, scene: Scene, xy: Floats, depots: Floats, colours: Floats) -> None:
    """Rings around the rows that moved, and stars for the depots."""
    if len(moved := scene.moves()[0]):
        size = min(max(6000 / len(moved), 4), 40)
        looks = {"facecolors": "none", "edgecolors": "black", "linewidths": min(size / 30, 0.8)}
        ax.scatter(
            *xy[moved].T, s=size, zorder=3.2, label="moved", rasterized=len(moved) > 10_000, **looks
        )
    if len(depots):
        size = min(max(4000 / len(depots), 40), 160)
        ax.scatter(
            *depots.T,
            s=size,
            color=colours,
            marker="*",
            edgecolors="black",
            linewidths=0.7,
            zorder=3.5,
            label="depot",
        )


def _add_captions(ax: Any, scene: Scene, shapes: np.ndarray, depots: Floats) -> None:
    """A caption that would cover a larger zone's moves within its own zone.

    It is hidden if that does not help, or if it is larger than its zone.
    """
    size = "small" if len(shapes) <= 20 else "x-small"
    halo = patheffects.withStroke(linewidth=2.5, foreground="white")
    texts = [
        ax.text(
            x,
            y,
            words,
            ha="center",
            va="center",
            size=size,
            path_effects=[halo],
            zorder=4,
            parse_math=False,
        )
        for x, y, words in scene.captions(shapes)
    ]
    ax.apply_aspect()
    shapes = shapes[~shapely.is_empty(shapes)]
    shown: list[Any] = []
    for depot in ax.transData.transform(depots):
        shown.append(matplotlib.transforms.Bbox([depot - 5, depot + 5]))
    pixels = abs(np.diff(ax.transData.transform([(0, 0), (1, 1)]), axis=0).prod())
    for i in np.argsort(-shapely.area(shapes)):
        box = texts[i].get_window_extent().padded(1)
        moves = _NUDGES * box.size
        spots = ax.transData.inverted().transform(box.get_points().mean(axis=0) + moves)
        inside = shapely.intersects_xy(shapes[i], *spots.T)
        inside[0] = True
        inside &= shapes[i].area * pixels >= box.width * box.height
        for move, spot in zip(moves[inside], spots[inside], strict=True):
            if not box.translated(*move).count_overlaps(shown):
                texts[i].set_position(spot if move.any() else texts[i].get_position())
                shown.append(box.translated(*move))
                break
        else:
            texts[i].set_visible(False)


def _frame(ax: Any, scene: Scene) -> None:
    space, aspect = scene.points.space, 1.0
    if space in _DISKS:
        rim = (-scene.points.curvature) ** -0.5
        ax.add_patch(matplotlib.patches.Circle((0, 0), rim, fill=False, color="0.4", linewidth=0.8))
    elif space == "halfplane":
        ax.axhline(0, color="0.4", linewidth=0.8)
    elif space == "lonlat" and len(latitude := scene.points.xy[:, 1]):
        radians = math.tau / scene.points.datum.turn
        aspect = 1 / max(math.cos(radians * (latitude.min() + latitude.max()) / 2), 0.1)
    ax.autoscale_view()
    ax.set_aspect(aspect)
    if scene.note:
        ax.text(
            0.99, 0.01, scene.note, transform=ax.transAxes, ha="right", va="bottom", size="small"
        )


def _add_legend(ax: Any, scene: Scene, looks: Looks, colours: Floats) -> None:
    if looks.color is not None and len(np.unique(colours, axis=0)) == 1:
        return  # one colour needs no key
    if scene.labels is None:
        norm = matplotlib.colors.Normalize(0, scene.deepest)
        ticks = matplotlib.ticker.MaxNLocator(integer=True)
        scale = matplotlib.cm.ScalarMappable(norm, depth_colours(looks.cmap))
        ax.figure.colorbar(scale, ax=ax, label="depth", shrink=0.6, ticks=ticks)
        return
    patches = [
        matplotlib.patches.Patch(color=colour, label=scene.entry(label))
        for label, colour in enumerate(colours[: scene.entries])
    ]
    marks = [own for own in ax.collections if own.get_label() in ("moved", "depot")]
    legend = ax.legend(
        handles=patches + marks[-2:],
        title=scene.legend_title,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
