"""``gdf.sqp``: build a hierarchy, and ask it one question."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, cast

import geopandas as gpd
import numpy as np
import pandas as pd

from gpd_squarepants._attributes import Summary
from gpd_squarepants._columns import read_column
from gpd_squarepants._frames import Points, geometry_of, read_points
from gpd_squarepants._geohierarchy import GeoHierarchy
from gpd_squarepants._geozones import GeoZones
from gpd_squarepants._groups import ShortGroups, ask_groups
from gpd_squarepants._pieces import subdivided
from gpd_squarepants._requests import Streets, make_zones
from gpd_squarepants._tables import Tables, cut_or_levels
from squarepants._adapter_api import Cut, Levels, Options, Request, Style

if TYPE_CHECKING:
    from folium import Map
    from matplotlib.axes import Axes


class Keywords(TypedDict, total=False):
    """How the hierarchy is built: the options of `squarepants.cluster`."""

    space: str | None
    objective: str
    method: str
    shape: str
    disjoint: bool
    effort: str | None
    delta: float | None
    curvature: float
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

    def hierarchy(self, **options: Unpack[Keywords]) -> GeoHierarchy:
        """The hierarchy of the rows that have a location, with a copy of their attributes."""
        points, checked = self._read(options, to_draw=False)
        return GeoHierarchy(Tables(points.cluster(checked), points, self._frame.copy()))

    def pants(
        self,
        *,
        min_size: int = Levels.min_size,
        max_depth: int | None = None,
        by: Any = None,
        padding: float | None = None,
        margin: float | None = None,
        outer: bool = False,
        **options: Unpack[Keywords],
    ) -> gpd.GeoSeries:
        """Nested closed curves that never touch, indexed by cluster id.

        With `by`, anything that `groupby` takes, each group has a decomposition of its own, and
        the index starts with its key. The curves of different groups may cross.
        """
        levels, style = Levels(min_size, max_depth, outer), Style(None, padding, margin)
        return self._tabulate(lambda tables: tables.pants(levels, style), by, options)

    def clusters(
        self,
        k: int | None = None,
        *,
        max_size: int | None = None,
        max_cost: float | None = None,
        aggfunc: Any = None,
        numeric_only: bool = False,
        min_size: int | None = None,
        max_depth: int | None = None,
        by: Any = None,
        padding: float | None = None,
        margin: float | None = None,
        **options: Unpack[Keywords],
    ) -> gpd.GeoDataFrame:
        """Filled outlines with parent, depth, size and cost: of every cluster, or of one cut."""
        which = cut_or_levels(Cut.if_any(k, max_size, max_cost), min_size, max_depth)
        style = Style(None, padding, margin)
        summary, short = Summary(aggfunc, numeric_only, by), ShortGroups(by)
        table = self._tabulate(
            lambda tables: tables.clusters(short.fit(which, tables.tree), style, summary),
            by,
            options,
        )
        short.report()
        return table

    def pairs_of_pants(
        self,
        *,
        min_size: int = Levels.min_size,
        max_depth: int | None = None,
        by: Any = None,
        padding: float | None = None,
        margin: float | None = None,
        outer: bool = True,
        **options: Unpack[Keywords],
    ) -> gpd.GeoDataFrame:
        """The regions between the curves, as polygons with holes."""
        levels, style = Levels(min_size, max_depth, outer), Style(None, padding, margin)
        return self._tabulate(lambda tables: tables.pairs_of_pants(levels, style), by, options)

    def labels(
        self,
        k: int | None = None,
        *,
        max_size: int | None = None,
        max_cost: float | None = None,
        by: Any = None,
        **options: Unpack[Keywords],
    ) -> pd.Series:
        """Each row's cluster in one cut, from 0. With `by`, labels count from 0 in each group."""
        cut, (points, checked) = Cut(k, max_size, max_cost), self._read(options, to_draw=False)
        short = ShortGroups(by)

        def ask(points: Points, frame: Any) -> pd.Series:
            tree = points.cluster(checked)
            return Tables(tree, points, frame).labels(short.fit(cut, tree))

        if by is None:
            return ask(points, self._frame)
        groups = ask_groups(self._frame, points, by, ask)
        short.report()
        labels = pd.Series(pd.NA, self._frame.index, "Int64", "label")
        for rows, answer in zip(groups.rows, groups.answers, strict=True):
            labels.iloc[rows] = answer.array
        return labels

    def zones(
        self,
        k: Any = None,
        *,
        load: Any = None,
        tolerance: Any = None,
        min_load: Any = None,
        max_load: Any = None,
        shares: Any = None,
        capacities: Any = None,
        depots: Any = None,
        current: Any = None,
        fixed: Any = None,
        together: Any = None,
        by: Any = None,
        barriers: Any = None,
        space: str | None = None,
        effort: str | None = None,
        progress: bool = Request.progress,
        contiguous: bool | None = None,
        graph: Any = None,
        edge_load: Any = None,
        cut_weight: Any = None,
        weight: Any = "auto",
        allow_disconnected: bool = False,
        seed: int = 0,
    ) -> GeoZones[GeoHierarchy]:
        """Compact zones of equal load, or by a planner's rules, from points, lines or polygons.

        `k`, the limits, `shares` and `capacities` are those of `squarepants.zones`. Zones that
        come with names have those as their labels.

        Parameters
        ----------
        load : column name, Series, mapping or sequence, optional
            What is balanced. A Series or a mapping is aligned with the index, and a row that a
            mapping lacks has no load. By default, rows are counted. A list of columns, a frame or
            an array with a column for each gives several loads.
        current, fixed, together, by : column name, Series, mapping or sequence, optional
            As for `squarepants.zones`. `by` may also be polygons in any CRS, named by their index.
        depots : frame or series of points in any CRS, or nodes of the graph, optional
            One for each zone, which is named by its index.
        barriers : lines or polygons in any CRS, optional
            Rows on opposite sides are no neighbours.
        contiguous : bool, optional
            For polygons. True makes zones that are connected through shared borders, and False
            cuts straight between representative points. By default it is True if most of the
            polygons touch each other; the repr says which.
        graph : networkx.Graph, optional
            A graph on the index labels, such as OSMnx's, in which the zones are connected.
        edge_load, cut_weight, weight : optional
            With a graph, as for `networkx.balanced_districts`.
        allow_disconnected : bool
            Give each component of a graph, or each island of polygons, its own zones.
        seed : int
            For the random search that makes zones where straight cuts cannot.
        """
        request = Request(
            k=k,
            load=load,
            tolerance=tolerance,
            min_load=min_load,
            max_load=max_load,
            shares=shares,
            capacities=capacities,
            depots=depots,
            current=current,
            fixed=fixed,
            together=together,
            by=by,
            barriers=barriers,
            contiguous=contiguous,
            allow_disconnected=allow_disconnected,
            seed=seed,
            effort=effort,
            progress=progress,
        )
        return make_zones(
            self._frame, request, space, Streets(graph, edge_load, cut_weight, weight)
        )

    def as_zones(
        self,
        labels: Any,
        *,
        load: Any = None,
        shares: Any = None,
        depots: Any = None,
        contiguous: bool | None = None,
        graph: Any = None,
        weight: Any = "auto",
    ) -> GeoZones[GeoHierarchy]:
        """A plan as it is, to be measured, drawn and compared. Nothing is repaired.

        `labels` is a column's name, a Series, a mapping or a sequence, and missing values are rows
        in no zone. The other arguments are those of `zones`.
        """
        given = read_column(
            self._frame, labels, np.arange(len(self._frame), dtype=np.int64), "labels"
        )
        if given is None or pd.Series(given).isna().all():
            raise ValueError("labels gives no row a zone. Name the column that holds the plan.")
        request = Request(
            load=load, shares=shares, depots=depots, current=labels, contiguous=contiguous
        )
        return make_zones(self._frame, request, None, Streets(graph, weight=weight), as_it_is=True)

    def subdivide(
        self,
        k: Any = None,
        *,
        max_area: float | None = None,
        shares: Any = None,
        effort: str | None = None,
        progress: bool = False,
    ) -> gpd.GeoDataFrame:
        """Cut each polygon into compact pieces of equal area, as `squarepants.subdivide` does.

        `k` may be a column. `max_area` is in square metres for lon/lat, and otherwise in the CRS's
        unit. A row's pieces repeat its index label and its columns, and add ``piece``, from 0.
        """
        return subdivided(self._frame, k, max_area, shares, effort, progress)

    def plot(self, k: int | None = None, **options: Any) -> "Axes":
        """Draw the sites and their outlines, coloured by depth or by one cut."""
        return self._picture(GeoHierarchy.plot, k, options)

    def dendrogram(self, k: int | None = None, **options: Any) -> "Axes":
        """Draw the top of the tree, coloured by one cut if `k` is given."""
        return self._picture(GeoHierarchy.dendrogram, k, options)

    def explore(self, k: int | None = None, **options: Any) -> "Map":
        """An interactive map, with tooltips and a layer for each level."""
        return self._picture(GeoHierarchy.explore, k, options)

    def _read(self, keywords: Keywords, *, to_draw: bool = True) -> tuple[Points, Options]:
        """A hierarchy `to_draw` must have outlines."""
        _check_names(keywords, list(Keywords.__annotations__))
        points = read_points(self._frame, keywords.get("space"))
        given: dict[str, Any] = {**keywords, "space": points.space}
        if to_draw:
            given.setdefault("disjoint", keywords.get("objective") != "mst")
        options = Options(**given)
        return points._replace(curvature=options.curvature), options

    def _tabulate(self, ask: Callable[[Tables], Any], by: Any, keywords: Keywords) -> Any:
        """Ask the hierarchy of the frame, or of each group, for a table of geometries."""
        points, options = self._read(keywords)

        def answer(points: Points, frame: Any) -> Any:
            with options.shown():
                return ask(Tables(points.cluster(options, drawn=True), points, frame))

        if by is None:
            return answer(points, self._frame)
        groups = ask_groups(self._frame, points, by, answer)
        return groups.with_keys(pd.concat(groups.answers or [answer(points, self._frame)]))

    def _picture(self, draw: Callable[..., Any], k: int | None, keywords: dict[str, Any]) -> Any:
        own = draw.__kwdefaults__ or {}
        _check_names(keywords, [*own, *Keywords.__annotations__])
        looks = {name: keywords.pop(name) for name in own if name in keywords}
        points, options = self._read(cast(Keywords, keywords))
        with options.shown():
            return draw(
                GeoHierarchy(Tables(points.cluster(options), points, self._frame)), k, **looks
            )


def _check_names(options: Any, allowed: list[str]) -> None:
    for name in options:
        if name not in allowed:
            raise TypeError(
                f"Unknown option {name!r}. Besides the method's own arguments, use "
                f"{', '.join(allowed)}."
            )
