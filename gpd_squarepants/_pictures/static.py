"""Draw a scene with Matplotlib."""

import math
from typing import Any

import numpy as np
import shapely

from gpd_squarepants._pictures.scene import Scene, depth_colours
from squarepants._bridge import Floats, require

pyplot = require("matplotlib.pyplot", extra="plot")
matplotlib = require("matplotlib", extra="plot")

_DISKS = ("poincare", "klein", "polar", "hyperboloid")
_MOST_IN_LEGEND = 20


def plot(
    scene: Scene,
    ax: Any,
    figsize: tuple[float, float] | None,
    cmap: Any,
    linewidth: float | None,
    markersize: float | None,
    legend: bool,
) -> Any:
    if ax is None:
        ax, scene = pyplot.subplots(figsize=figsize or (8, 8))[1], _in_one_piece(scene)
    colours, xy, is_cut = scene.colours(cmap), scene.xy, scene.labels is not None
    order = np.argsort(scene.clusters["depth"].to_numpy(), kind="stable")
    parts, owner = shapely.get_parts(scene.clusters.geometry.to_numpy()[order], return_index=True)
    edges, depth = colours[order[owner]], scene.clusters["depth"].to_numpy()[order[owner]]
    if linewidth is None:
        widths = 1.0 if is_cut else np.interp(depth, [0, max(scene.deepest, 6)], [1.3, 0.45])
    else:
        widths = linewidth
    outlines = matplotlib.collections.PolyCollection(
        [shapely.get_coordinates(part) for part in parts],
        facecolors=edges * (1, 1, 1, 0.25 if is_cut else 0.02),
        edgecolors=edges,
        linewidths=widths,
        zorder=2,
    )
    ax.add_collection(outlines)
    area = min(max(3000 / max(len(xy), 1), 0.1), 16) if markersize is None else markersize
    ax.scatter(
        *xy.T,
        s=area,
        color="0.15" if scene.labels is None else colours[scene.labels],
        linewidths=0,
        zorder=1.5 if len(xy) > 10_000 else 3,
        rasterized=len(xy) > 10_000,
    )
    _frame(ax, scene)
    if legend:
        _add_legend(ax, scene, cmap)
    return ax


def _in_one_piece(scene: Scene) -> Scene:
    """Move a region that lies across the edge of the map to one side of it."""
    x = scene.points.xy[:, 0]
    if scene.points.space != "lonlat" or len(x) == 0 or np.ptp(x) < 180:
        return scene

    def gather(xy: Floats) -> Floats:
        return xy - np.outer(
            np.round((xy[:, 0] - x.max()) / scene.points.turn), (scene.points.turn, 0)
        )

    points = scene.points._replace(xy=gather(scene.points.xy))
    if np.ptp(points.xy[:, 0]) > 120:
        return scene
    shapes = shapely.transform(scene.clusters.geometry.to_numpy(), gather)
    return scene._replace(points=points, clusters=scene.clusters.assign(geometry=shapes))


def _frame(ax: Any, scene: Scene) -> None:
    space, aspect = scene.points.space, 1.0
    if space in _DISKS:
        ax.add_patch(matplotlib.patches.Circle((0, 0), 1, fill=False, color="0.4", linewidth=0.8))
    elif space == "halfplane":
        ax.axhline(0, color="0.4", linewidth=0.8)
    elif space == "lonlat" and len(latitude := scene.points.xy[:, 1]):
        radians = math.tau / scene.points.turn
        aspect = 1 / max(math.cos(radians * (latitude.min() + latitude.max()) / 2), 0.1)
    ax.autoscale_view()
    ax.set_aspect(aspect)
    if scene.note:
        ax.text(
            0.99, 0.01, scene.note, transform=ax.transAxes, ha="right", va="bottom", size="small"
        )


def _add_legend(ax: Any, scene: Scene, cmap: Any) -> None:
    if scene.labels is None:
        norm = matplotlib.colors.Normalize(0, scene.deepest)
        ticks = matplotlib.ticker.MaxNLocator(integer=True)
        scale = matplotlib.cm.ScalarMappable(norm, depth_colours(cmap))
        ax.figure.colorbar(scale, ax=ax, label="depth", shrink=0.6, ticks=ticks)
        return
    colours = scene.colours(cmap)
    patches = [
        matplotlib.patches.Patch(color=colour, label=str(label))
        for label, colour in enumerate(colours[:_MOST_IN_LEGEND])
    ]
    title = "label" if len(patches) == len(colours) else f"first {len(patches)} labels"
    ax.legend(handles=patches, title=title, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
