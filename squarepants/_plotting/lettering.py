"""Write captions on axes, so that none covers another. This module imports Matplotlib."""

import itertools

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from squarepants._plotting.captions import Caption
from squarepants._structures.arrays import Floats

_GRID = itertools.product(np.linspace(-1, 1, 9), np.linspace(-1.5, 1.5, 11))
_NUDGES = np.array(sorted(_GRID, key=np.linalg.norm))
"""Where a caption may go, nearest first, in its own widths and heights."""

_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)], np.int64)

_OBSTACLE_RADIUS, _CLEARANCE = 5.0, 1.0
"""In points."""

_ZORDER = 4


class Lettering(Artist):
    """Places the captions whenever the figure is drawn, since its layout, size and view may change.

    They choose in order. One that finds no free place at its shape is hidden.
    """

    def __init__(
        self, ax: Axes, captions: list[Caption], colours: Floats, obstacles: Floats
    ) -> None:
        """`colours` are those of the shapes, and `obstacles` are points to keep clear of."""
        super().__init__()
        self._ax, self._captions, self._obstacles = ax, captions, obstacles
        size = "small" if len(captions) <= 20 else "x-small"
        in_label_order = sorted(range(len(captions)), key=lambda i: captions[i].owner)
        written = {i: _write(ax, captions[i], size, colours) for i in in_label_order}
        self.texts = [written[i] for i in range(len(captions))]
        self._free_standing = shapely.STRtree([c.shape for c in captions if c.may_stand_beside])
        self.set(zorder=_ZORDER - 0.01, in_layout=False)
        ax.add_artist(self)
        ax.apply_aspect()
        self._place_all(None)

    def draw(self, renderer: RendererBase) -> None:
        self._place_all(renderer)

    def _place_all(self, renderer: RendererBase | None) -> None:
        ax, point = self._ax, self._ax.figure.dpi / 72
        pixels = ax.transData.transform(self._obstacles)
        taken = np.hstack([pixels - _OBSTACLE_RADIUS * point, pixels + _OBSTACLE_RADIUS * point])
        for other in self._other_texts():
            taken = np.vstack([taken, other.get_window_extent(renderer).extents])
        for caption, text in zip(self._captions, self.texts, strict=True):
            text.set(visible=True, position=(caption.x, caption.y))
            size = (
                np.array(text.get_window_extent(renderer).size, np.float64) + 2 * _CLEARANCE * point
            )
            places = self._places(caption, size)
            centres = ax.transData.transform(places)
            boxes = np.hstack([centres - size / 2, centres + size / 2])
            in_view = ((centres >= ax.bbox.min) & (centres <= ax.bbox.max)).all(axis=1)
            free = (i for i in np.flatnonzero(in_view) if not _overlaps(boxes[i], taken))
            chosen = next(free, None)
            if chosen is None:
                text.set_visible(False)
            else:
                text.set_position(tuple(places[chosen]))
                taken = np.vstack([taken, boxes[chosen]])

    def _other_texts(self) -> list[Text]:
        """Those that are to be kept clear of: all but the captions of this and later layers."""
        layers = [artist for artist in self._ax.artists if isinstance(artist, Lettering)]
        movable = {text for layer in layers[layers.index(self) :] for text in layer.texts}
        return [text for text in self._ax.texts if text.get_visible() and text not in movable]

    def _places(self, caption: Caption, pixels: Floats) -> Floats:
        """Where a caption of this size may stand, the best first."""
        unit_square = self._ax.transData.transform([(0, 0), (1, 1)])
        size = pixels / abs(unit_square[1] - unit_square[0])
        if caption.on_line is not None:
            return caption.on_line[caption.on_line[:, 2] > 0.4 * size.max(), :2]
        anchor = np.array([caption.x, caption.y], np.float64)
        places = anchor + _NUDGES * size
        places = places[shapely.intersects_xy(caption.shape, *places.T)]
        if caption.shape.area < size.prod():
            places = places[:0]
        if not caption.may_stand_beside:
            return places
        beside = self._beside(caption, size)
        # Words that fill a small shape would hide its points.
        is_cramped = caption.shape.area < 1.5 * size.prod()
        return np.vstack([beside, places, anchor] if is_cramped else [places, beside])

    def _beside(self, caption: Caption, size: Floats) -> Floats:
        """The places around a shape's largest part at which the words cover no shape."""
        part = max(shapely.get_parts(caption.shape), key=shapely.area)
        least, most = np.reshape(part.bounds, (2, 2))
        places = (least + most) / 2 + _SIDES * (most - least + 1.02 * size) / 2
        boxes = shapely.box(*(places - size / 2).T, *(places + size / 2).T)
        covering, _ = self._free_standing.query(boxes, "intersects")
        is_free = shapely.contains(shapely.box(*self._ax.viewLim.extents), boxes)
        is_free[covering] = False
        return places[is_free]


def _write(ax: Axes, caption: Caption, size: str, colours: Floats) -> Text:
    text = ax.text(
        caption.x,
        caption.y,
        caption.text,
        ha="center",
        va="center",
        size=size,
        path_effects=[withStroke(linewidth=2.5, foreground="white")],
        zorder=_ZORDER,
        parse_math=False,
        in_layout=False,
    )
    if caption.is_heading:
        text.set(size="medium", weight="bold")
    if caption.on_line is not None:
        text.set_color(tuple(colours[caption.owner]))
    return text


def _overlaps(box: Floats, others: Floats) -> bool:
    return bool(((box[:2] < others[:, 2:]) & (others[:, :2] < box[2:])).all(axis=1).any())
