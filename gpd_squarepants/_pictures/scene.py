"""What a map of a hierarchy shows, and in which colours."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np

from gpd_squarepants._frames import Points
from squarepants._bridge import Floats, Ints, as_drawn, require


class Scene(NamedTuple):
    clusters: gpd.GeoDataFrame
    points: Points
    labels: Ints | None  # of the points, if the clusters are a cut
    unit: str
    note: str  # says what is left out

    @property
    def xy(self) -> Floats:
        return as_drawn(self.points.xy, self.points.space)[0]

    @property
    def deepest(self) -> int:
        return int(self.clusters["depth"].to_numpy().max(initial=1))

    def colours(self, cmap: Any) -> Floats:
        """A row of RGBA for each cluster."""
        if self.labels is not None:
            return label_colours(len(self.clusters), cmap)
        return depth_colours(cmap)(self.clusters["depth"].to_numpy() / self.deepest)


def depth_colours(cmap: Any) -> Any:
    matplotlib = require("matplotlib", extra="plot")
    if cmap is not None:
        return matplotlib.colormaps.get_cmap(cmap)
    # Without its palest end, which would vanish on white.
    return matplotlib.colors.ListedColormap(
        matplotlib.colormaps["plasma"](np.linspace(0, 0.85, 256))
    )


def label_colours(count: int, cmap: Any) -> Floats:
    """Successive labels lie side by side, so they get colours that are far apart."""
    colours = require("matplotlib", extra="plot").colormaps.get_cmap(
        "tab10" if cmap is None else cmap
    )
    labels = np.arange(count, dtype=np.int64)
    return colours(labels % colours.N if colours.N <= 32 else labels * 0.381966 % 1)
