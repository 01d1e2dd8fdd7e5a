"""Names for the types of the accessor's arguments. `squarepants.typing` has the engine's."""

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

import geopandas as gpd
import pandas as pd

from squarepants.typing import (
    ColormapLike,
    Colors,
    EffortLevel,
    HierarchyObjective,
    Keyed,
    Loads,
    Method,
    OutlineShape,
    RowRule,
    SpaceName,
    SupportsArray,
)

if TYPE_CHECKING:
    from folium import Map, TileLayer
    from matplotlib.axes import Axes

Frame: TypeAlias = gpd.GeoDataFrame | gpd.GeoSeries
Column: TypeAlias = Hashable | RowRule
"""A column's name, a value for each row, or a Series or mapping by index label."""
LoadColumns: TypeAlias = Column | Sequence[Column] | Loads
GroupColumns: TypeAlias = Column | Sequence[Column]
"""Each row's group, or a list of those from the coarsest level to the finest."""
GroupBy: TypeAlias = Column | Sequence[Column] | Callable[..., Hashable]
"""Whatever `DataFrame.groupby` takes."""
Reducer: TypeAlias = str | Callable[..., object]
"""A function from a group's values to one, or the name that pandas has for it."""
AggFunc: TypeAlias = (
    Reducer | Sequence[Reducer] | Keyed[Reducer | Sequence[Reducer | Hashable] | pd.NamedAgg]
)
Fields: TypeAlias = bool | int | str | Sequence[Hashable] | SupportsArray | None
"""The columns of a tooltip or popup: all or none, a number of the first, or by name."""
Tiles: TypeAlias = "str | TileLayer | Keyed[object] | None"
PathStyle: TypeAlias = dict[str, Any]
"""Leaflet's options for a path."""


class ClusterOptions(TypedDict, total=False):
    """How the hierarchy is built: the options of `squarepants.cluster`."""

    space: SpaceName | None
    objective: HierarchyObjective
    method: Method
    groups: GroupColumns | None
    shape: OutlineShape
    disjoint: bool
    effort: EffortLevel | None
    delta: float | None
    curvature: float
    progress: bool


class DendrogramOptions(ClusterOptions, total=False):
    """The keywords of ``gdf.sqp.dendrogram``."""

    max_leaves: int
    ax: "Axes | None"
    figsize: tuple[float, float] | None
    cmap: ColormapLike | None


class _PictureOptions(ClusterOptions, total=False):
    max_size: int | None
    max_cost: float | None
    min_size: int | None
    max_depth: int | None
    padding: float | None
    margin: float | None
    cmap: ColormapLike | None
    color: Colors | None
    alpha: float | None
    legend: bool
    annotate: bool | None


class PlotOptions(_PictureOptions, total=False):
    """The keywords of ``gdf.sqp.plot``."""

    ax: "Axes | None"
    figsize: tuple[float, float] | None
    linewidth: float | None
    markersize: float | None


class ExploreOptions(_PictureOptions, total=False):
    """The keywords of ``gdf.sqp.explore``."""

    aggfunc: AggFunc | None
    numeric_only: bool
    tooltip: Fields
    popup: Fields
    m: "Map | None"
    tiles: Tiles
    attr: str | None
    name: str | None
    style_kwds: PathStyle | None
    zooms: bool
