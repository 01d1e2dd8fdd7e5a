"""The types of public arguments and results. Callers import them from `squarepants.typing`."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

# Choices

ZoneSpace: TypeAlias = Literal["euclidean", "lonlat"]
"""The spaces that have zones."""
HyperbolicModel: TypeAlias = Literal[
    "poincare", "klein", "halfplane", "native", "polar", "hyperboloid"
]
SpaceName: TypeAlias = Literal[ZoneSpace, HyperbolicModel]
HierarchyObjective: TypeAlias = Literal["perimeter", "mst"]
ZoneObjective: TypeAlias = Literal["perimeter", "border", "edge_cut", "distance"]
Method: TypeAlias = Literal["refined", "natural", "paper", "exact"]
OutlineShape: TypeAlias = Literal["hull", "box"]
EffortLevel: TypeAlias = Literal["low", "medium", "high"]

# Building blocks


class SupportsArray(Protocol):
    """A NumPy array, or what converts to one, such as a Series or a frame."""

    def __array__(self) -> np.ndarray: ...


class HasGeometry(Protocol):
    """A GeoSeries or a GeoDataFrame."""

    @property
    def geometry(self) -> SupportsArray: ...


class LazyFrame(Protocol):
    """A Dask frame or series."""

    @property
    def map_partitions(self) -> Callable[..., Any]: ...


_Value = TypeVar("_Value")

Keyed: TypeAlias = Mapping[Any, _Value]
"""A mapping with keys of any type. ``Mapping[Hashable, ...]`` would refuse a ``dict[str, ...]``."""
Integer: TypeAlias = int | np.integer
Real: TypeAlias = float | np.integer | np.floating
Numbers: TypeAlias = SupportsArray | Sequence[Real]

# Arguments. Each union has one Sequence at most, or else mypy could not infer a mixed list.

PointsLike: TypeAlias = SupportsArray | Sequence[Numbers | shapely.Point] | HasGeometry
"""A row of coordinates, or a Shapely point, for each row."""
GeometriesLike: TypeAlias = SupportsArray | Sequence[shapely.Geometry] | HasGeometry
RegionLike: TypeAlias = shapely.Geometry | GeometriesLike
Observations: TypeAlias = SupportsArray | Sequence[Any]
"""A distance matrix, or the things that a metric compares."""
MetricLike: TypeAlias = str | Callable[[Any, Any], Real]
ZoneCount: TypeAlias = Integer | Sequence[Integer] | SupportsArray | Keyed[Integer]
"""A number of zones, the total at each level of nesting, or a number for each group."""
Loads: TypeAlias = SupportsArray | Sequence[Real | Numbers] | Keyed[Numbers]
"""A number for each row, or a column of them for each of several loads."""
Limit: TypeAlias = Real | Keyed[Real | None] | SupportsArray
"""One bound for all loads, or a mapping or Series with one for each."""
Shares: TypeAlias = Numbers | Keyed[Real]
Capacity: TypeAlias = Real | Numbers | Keyed[Real]
"""The most that one zone may hold: of one load, or of each."""
Capacities: TypeAlias = SupportsArray | Sequence[Capacity] | Keyed[Capacity]
DepotsLike: TypeAlias = PointsLike | Keyed[Numbers | shapely.Point]
RowRule: TypeAlias = SupportsArray | Sequence[Hashable] | Keyed[Hashable]
"""A name for each row, or for some rows by their position. None is no name."""
LinkageLike: TypeAlias = SupportsArray | Sequence[Numbers]
"""A SciPy linkage matrix, or the two children of each cluster."""
GroupLevels: TypeAlias = SupportsArray | Sequence[Hashable | RowRule] | Keyed[Hashable]
"""Each row's group, or a list of those from the coarsest level to the finest."""


class GraphLike(Protocol):
    """A NetworkX graph of any class."""

    def is_directed(self) -> bool: ...

    def is_multigraph(self) -> bool: ...


EdgeWeight: TypeAlias = Hashable | Callable[..., Real | None] | None
"""An edge attribute's name, or a function of ``(u, v, data)``."""
NodeRule: TypeAlias = Hashable | Keyed[Hashable] | SupportsArray | Sequence[Collection[Hashable]]
"""A node attribute's name, a name for some nodes, or a list of sets of nodes."""
NodeGroups: TypeAlias = NodeRule | Iterable[NodeRule | Collection[Hashable]]
"""The nodes' groups, or a list of those from the coarsest level to the finest."""
NodeLoad: TypeAlias = Hashable | Keyed[Real | str] | SupportsArray
"""A node attribute's name, or a number for each node."""
NodeLoads: TypeAlias = NodeLoad | Sequence[NodeLoad | Collection[Hashable]]
NodeDepots: TypeAlias = Iterable[Hashable] | Keyed[Hashable]

# Results

Labels: TypeAlias = NDArray[np.int64]
Leaves: TypeAlias = NDArray[Any]
"""Row numbers, or a graph's nodes."""
Geometries: TypeAlias = NDArray[np.object_]
"""An array of Shapely geometries."""
Records: TypeAlias = np.recarray

# Pictures

Color: TypeAlias = str | Sequence[float] | tuple[str, float]
Colors: TypeAlias = str | Sequence[float | Color] | SupportsArray | Keyed[Color]
ColormapLike: TypeAlias = str | Callable[..., object] | Sequence[Color] | SupportsArray
"""A Matplotlib colormap, which is callable; its name; or a list of colours."""
