"""``gdf.sqp``: build a hierarchy, and ask it one question."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, cast

import geopandas as gpd
import pandas as pd

from gpd_squarepants._frames import Points, geometry_of, read_points
from gpd_squarepants._groups import ask_groups
from gpd_squarepants._hierarchy import GeoHierarchy
from squarepants._points import PointSolution, check_padding
from squarepants._runtime.progress import showing

if TYPE_CHECKING:
    from folium import Map
    from matplotlib.axes import Axes


class Options(TypedDict, total=False):
    """How the hierarchy is built: the options of `squarepants.cluster`."""

    space: str | None
    objective: str
    method: str
    shape: str
    disjoint: bool
    effort: str | None
    delta: float | None
    progress: bool


class Accessor:
    """Cluster a frame's points. The space follows from the CRS, unless `space` names another.

    Every method takes the options of `squarepants.cluster` too. To cut and draw many times, call
    `hierarchy` once: its methods are these, and describe the arguments.

    Examples
    --------
    >>> import geopandas as gpd
    >>> import gpd_squarepants
    >>> shops = gpd.GeoDataFrame(
    ...     {"staff": [3, 5, 2, 8]},
    ...     geometry=gpd.points_from_xy([0, 10, 900, 900], [0, 0, 0, 20]),
    ...     crs=27700,
    ... )
    >>> len(shops.sqp.pants())
    2
    >>> zones = shops.sqp.clusters(2, aggfunc="sum").sort_values("cost")
    >>> zones["cost"].tolist(), zones["staff"].tolist()
    ([20.0, 40.0], [8, 10])
    """

    def __init__(self, frame: Any) -> None:
        geometry_of(frame)
        self._frame = frame  # and nothing else: pandas may keep an accessor across edits

    def hierarchy(self, **options: Unpack[Options]) -> GeoHierarchy:
        """The hierarchy of the rows that have a location, with a copy of their attributes."""
        with showing(options.get("progress", False)):
            return _build(self._read(options), self._frame.copy(), options)

    def pants(
        self,
        *,
        min_size: int = 2,
        max_depth: int | None = None,
        by: Any = None,
        padding: float | None = None,
        outer: bool = False,
        **options: Unpack[Options],
    ) -> gpd.GeoSeries:
        """Nested closed curves that never touch, indexed by cluster id.

        With `by`, anything that `groupby` takes, each group has a decomposition of its own, and
        the index starts with its key. The curves of different groups may cross.
        """
        check_padding(padding)
        return self._tabulate(
            lambda tree: tree.pants(
                min_size=min_size, max_depth=max_depth, padding=padding, outer=outer
            ),
            by,
            options,
        )

    def clusters(
        self,
        k: int | None = None,
        *,
        max_size: int | None = None,
        max_cost: float | None = None,
        aggfunc: Any = None,
        min_size: int | None = None,
        max_depth: int | None = None,
        by: Any = None,
        padding: float | None = None,
        **options: Unpack[Options],
    ) -> gpd.GeoDataFrame:
        """Filled outlines with parent, depth, size and cost: of every cluster, or of one cut."""
        return self._tabulate(
            lambda tree: tree.clusters(
                k,
                max_size=max_size,
                max_cost=max_cost,
                aggfunc=aggfunc,
                min_size=min_size,
                max_depth=max_depth,
                padding=padding,
            ),
            by,
            options,
        )

    def pairs_of_pants(
        self,
        *,
        min_size: int = 2,
        max_depth: int | None = None,
        by: Any = None,
        padding: float | None = None,
        outer: bool = True,
        **options: Unpack[Options],
    ) -> gpd.GeoDataFrame:
        """The regions between the curves, as polygons with holes."""
        return self._tabulate(
            lambda tree: tree.pairs_of_pants(
                min_size=min_size, max_depth=max_depth, padding=padding, outer=outer
            ),
            by,
            options,
        )

    def labels(
        self,
        k: int | None = None,
        *,
        max_size: int | None = None,
        max_cost: float | None = None,
        by: Any = None,
        **options: Unpack[Options],
    ) -> pd.Series:
        """Each row's cluster in one cut, from 0. With `by`, labels count from 0 in each group."""

        def ask(points: Points, frame: Any) -> pd.Series:
            tree = _build(points, frame, _drawable(options))
            return tree.labels(k, max_size=max_size, max_cost=max_cost)

        with showing(options.get("progress", False)):
            if by is None:
                return ask(self._read(options), self._frame)
            groups = ask_groups(self._frame, self._read(options), by, ask)
        labels = pd.Series(pd.NA, self._frame.index, "Int64", "label")
        for rows, answer in zip(groups.rows, groups.answers, strict=True):
            labels.iloc[rows] = answer.array
        return labels

    def plot(self, k: int | None = None, **options: Any) -> "Axes":
        """Draw the sites and their outlines, coloured by depth or by one cut."""
        return self._picture(GeoHierarchy.plot, k, options)

    def dendrogram(self, k: int | None = None, **options: Any) -> "Axes":
        """Draw the top of the tree, coloured by one cut if `k` is given."""
        return self._picture(GeoHierarchy.dendrogram, k, options)

    def explore(self, k: int | None = None, **options: Any) -> "Map":
        """An interactive map, with tooltips and a layer for each level."""
        return self._picture(GeoHierarchy.explore, k, options)

    def _read(self, options: Options) -> Points:
        _check_names(options, list(Options.__annotations__))
        return read_points(self._frame, options.get("space"))

    def _tabulate(self, ask: Callable[[GeoHierarchy], Any], by: Any, options: Options) -> Any:
        """Ask the hierarchy of the frame, or of each group, for a table of geometries."""

        def answer(points: Points, frame: Any) -> Any:
            return ask(_build(points, frame, _drawable(options), drawn=True))

        points = self._read(options)
        with showing(options.get("progress", False)):
            if by is None:
                return answer(points, self._frame)
            groups = ask_groups(self._frame, points, by, answer)
        return groups.with_keys(pd.concat(groups.answers or [answer(points, self._frame)]))

    def _picture(self, draw: Callable[..., Any], k: int | None, options: dict[str, Any]) -> Any:
        style = {name: options.pop(name) for name in draw.__kwdefaults__ or () if name in options}
        _check_names(options, [*(draw.__kwdefaults__ or ()), *Options.__annotations__])
        building = _drawable(cast(Options, options))
        with showing(building.get("progress", False)):
            return draw(_build(self._read(building), self._frame, building), k, **style)


def _check_names(options: Any, allowed: list[str]) -> None:
    for name in options:
        if name not in allowed:
            raise TypeError(
                f"Unknown option {name!r}. Besides the method's own arguments, use "
                f"{', '.join(allowed)}."
            )


def _drawable(options: Options) -> Options:
    """So that labels and outlines always come from the same hierarchy."""
    return {"disjoint": options.get("objective") != "mst", **options}


def _build(points: Points, frame: Any, options: Options, *, drawn: bool = False) -> GeoHierarchy:
    sites = points.sites(options.get("delta"))
    if drawn:
        sites.check_drawable(options.get("method", "refined"))
    solution = PointSolution(
        sites,
        options.get("objective", "perimeter"),
        options.get("method", "refined"),
        options.get("shape", "hull"),
        options.get("disjoint", False),
        options.get("effort"),
    )
    return GeoHierarchy(solution, points, frame)
