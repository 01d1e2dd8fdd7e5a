"""``gdf.sqp``: build a hierarchy, and ask it one question."""

from collections.abc import Callable, Container, Hashable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar, Unpack

import geopandas as gpd
import numpy as np
import pandas as pd

from gpd_squarepants._attributes import Summary
from gpd_squarepants._columns import read_column
from gpd_squarepants._frames import Points, geometry_of, read_points
from gpd_squarepants._geohierarchy import GeoHierarchy
from gpd_squarepants._geozones import GeoZones
from gpd_squarepants._given import given_tree, outline_table, read_groups
from gpd_squarepants._groups import ShortGroups, ask_groups
from gpd_squarepants._pieces import subdivided
from gpd_squarepants._requests import Streets, make_zones
from gpd_squarepants._tables import Tables, cut_or_levels
from gpd_squarepants._zooms import MARKER_RADIUS
from gpd_squarepants.typing import (
    AggFunc,
    ClusterOptions,
    Column,
    DendrogramOptions,
    ExploreOptions,
    Frame,
    GroupBy,
    GroupColumns,
    LoadColumns,
    PlotOptions,
)
from squarepants import Hierarchy
from squarepants._adapter_api import Cut, GroupStyle, Levels, Options, Request, Style
from squarepants.typing import (
    Capacities,
    DepotsLike,
    EdgeWeight,
    EffortLevel,
    GraphLike,
    HierarchyObjective,
    Limit,
    LinkageLike,
    NodeDepots,
    Real,
    RegionLike,
    Shares,
    ZoneCount,
    ZoneSpace,
)

if TYPE_CHECKING:
    from folium import Map
    from matplotlib.axes import Axes

Table = TypeVar("Table", bound=Frame)
Picture = TypeVar("Picture")


class Accessor:
    """Cluster a frame's points. The space follows from the CRS, unless `space` names another.

    Every method takes the options of `squarepants.cluster` too. To cut and draw many times, call
    `hierarchy` once: its methods are these, and describe the arguments. Type checkers do not
    see accessors, so for them write ``Accessor(gdf)`` in place of ``gdf.sqp``.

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

    def __init__(self, frame: Frame) -> None:
        geometry_of(frame)
        self._frame = frame  # and nothing else: pandas may keep an accessor across edits

    def hierarchy(self, **options: Unpack[ClusterOptions]) -> GeoHierarchy:
        """The hierarchy of the rows that have a location, with a copy of their attributes.

        Returns
        -------
        GeoHierarchy

        Raises
        ------
        ValueError
            If a row is not a point, or options do not go together or with the CRS.
        TypeError
            If an option has an unknown name.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> sorted(shops.sqp.hierarchy().costs.tolist())[:2]
        [20.0, 40.0]
        """
        points, checked = self._read(options, to_draw=False)
        return GeoHierarchy(Tables(points.cluster(checked), points, self._frame.copy()))

    def as_hierarchy(
        self, tree: Hierarchy | LinkageLike, *, objective: HierarchyObjective = "perimeter"
    ) -> GeoHierarchy:
        """Lay a hierarchy from anywhere on the rows, as `squarepants.as_hierarchy` does.

        The leaves of an array are the rows in order: all of them, or those that have a location.
        Those of a graph's or a frame's hierarchy are matched with the index.

        Returns
        -------
        GeoHierarchy

        Raises
        ------
        ValueError
            If the tree is not a binary tree with a leaf for each row.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> shops.sqp.as_hierarchy([[0, 1], [2, 3], [4, 5]]).labels(2).tolist()
        [0, 0, 1, 1]
        """
        points = read_points(self._frame, None)
        return GeoHierarchy(Tables(given_tree(tree, points, objective), points, self._frame.copy()))

    def outlines(
        self,
        groups: GroupColumns,
        *,
        noise: Hashable = None,
        min_piece: int = GroupStyle.min_piece,
        concavity: float | None = None,
        padding: float | None = None,
        margin: float | None = None,
        aggfunc: AggFunc | None = None,
        numeric_only: bool = False,
    ) -> gpd.GeoDataFrame:
        """A round outline around each group of rows, which touches no other group's.

        Parameters
        ----------
        groups : column name, Series or sequence, or a list of those
            Each row's group; with a list, at several levels from coarse to fine.
        noise, min_piece, concavity, padding, margin : optional
            As for `squarepants.outlines`.
        aggfunc, numeric_only : optional
            Summarise the other columns, as for `clusters`.

        Returns
        -------
        geopandas.GeoDataFrame
            A row for each group of each level, coarse ones first. It has the columns of `groups`,
            ``depth`` from 0, ``parent`` (a row's index, or −1) and ``size``.

        Raises
        ------
        ValueError
            If a row is not a point, `groups` names no column, or an option is out of range.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> table = shops.sqp.outlines(["west", "west", "east", None])
        >>> table["label"].tolist(), table["size"].tolist()
        (['east', 'west'], [1, 2])
        """
        style = GroupStyle(padding=padding, margin=margin, min_piece=min_piece, concavity=concavity)
        points = read_points(self._frame, None)
        found = read_groups(self._frame, points, groups, noise)
        summary = Summary(aggfunc, numeric_only, found.columns)
        return outline_table(self._frame, points, found, style, summary)

    def pants(
        self,
        *,
        min_size: int = Levels.min_size,
        max_depth: int | None = None,
        by: GroupBy | None = None,
        padding: float | None = None,
        margin: float | None = None,
        outer: bool = False,
        **options: Unpack[ClusterOptions],
    ) -> gpd.GeoSeries:
        """Nested closed curves that never touch, indexed by cluster id.

        With `by`, anything that `groupby` takes, each group has a decomposition of its own, and
        the index starts with its key. The curves of different groups may cross.

        Returns
        -------
        geopandas.GeoSeries

        Raises
        ------
        ValueError
            If an option is out of range, or hyperbolic clusters may overlap.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> shops.sqp.pants().is_closed.tolist()
        [True, True]
        """
        levels, style = Levels(min_size, max_depth, outer), Style(None, padding, margin)
        return self._tabulate(lambda tables, style: tables.pants(levels, style), style, by, options)

    def clusters(
        self,
        k: int | None = None,
        *,
        max_size: int | None = None,
        max_cost: float | None = None,
        aggfunc: AggFunc | None = None,
        numeric_only: bool = False,
        min_size: int | None = None,
        max_depth: int | None = None,
        by: GroupBy | None = None,
        padding: float | None = None,
        margin: float | None = None,
        **options: Unpack[ClusterOptions],
    ) -> gpd.GeoDataFrame:
        """Filled outlines with parent, depth, size and cost: of every cluster, or of one cut.

        Returns
        -------
        geopandas.GeoDataFrame

        Raises
        ------
        ValueError
            If the cut or an option is out of range, or hyperbolic clusters may overlap.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> sorted(shops.sqp.clusters(2)["cost"])
        [20.0, 40.0]
        """
        which = cut_or_levels(Cut.if_any(k, max_size, max_cost), min_size, max_depth)
        style = Style(None, padding, margin)
        summary = Summary(aggfunc, numeric_only, by)
        short = ShortGroups(by)

        def ask(tables: Tables, style: Style) -> gpd.GeoDataFrame:
            return tables.clusters(short.fit(which, tables.tree), style, summary)

        table = self._tabulate(ask, style, by, options)
        short.report()
        return table

    def pairs_of_pants(
        self,
        *,
        min_size: int = Levels.min_size,
        max_depth: int | None = None,
        by: GroupBy | None = None,
        padding: float | None = None,
        margin: float | None = None,
        outer: bool = True,
        **options: Unpack[ClusterOptions],
    ) -> gpd.GeoDataFrame:
        """The regions between the curves, as polygons with holes.

        Returns
        -------
        geopandas.GeoDataFrame

        Raises
        ------
        ValueError
            If an option is out of range, or hyperbolic clusters may overlap.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> shops.sqp.pairs_of_pants().count_interior_rings().tolist()
        [0, 0, 2]
        """
        levels, style = Levels(min_size, max_depth, outer), Style(None, padding, margin)
        return self._tabulate(
            lambda tables, style: tables.pairs_of_pants(levels, style), style, by, options
        )

    def labels(
        self,
        k: int | None = None,
        *,
        max_size: int | None = None,
        max_cost: float | None = None,
        by: GroupBy | None = None,
        **options: Unpack[ClusterOptions],
    ) -> pd.Series:
        """Each row's cluster in one cut, from 0. With `by`, labels count from 0 in each group.

        Returns
        -------
        pandas.Series of Int64

        Raises
        ------
        ValueError
            If the cut is not given in exactly one way, or `k` is out of range.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> shops.sqp.labels(2).value_counts().tolist()
        [2, 2]
        """
        cut = Cut(k, max_size, max_cost)
        points, checked = self._read(options, to_draw=False)
        short = ShortGroups(by)

        def ask(points: Points, frame: Frame) -> pd.Series:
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
        k: ZoneCount | None = None,
        *,
        load: LoadColumns | None = None,
        tolerance: Limit | None = None,
        min_load: Limit | Capacities | None = None,
        max_load: Limit | None = None,
        shares: Shares | None = None,
        capacities: Capacities | None = None,
        depots: DepotsLike | NodeDepots | None = None,
        max_distance: Real | None = None,
        current: Column | None = None,
        fixed: Column | None = None,
        together: Column | None = None,
        by: Column | RegionLike | None = None,
        barriers: RegionLike | None = None,
        space: ZoneSpace | None = None,
        effort: EffortLevel | None = None,
        progress: bool = Request.progress,
        contiguous: bool | None = None,
        graph: GraphLike | None = None,
        edge_load: EdgeWeight | None = None,
        cut_weight: EdgeWeight | None = None,
        weight: EdgeWeight = "auto",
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
        max_distance : float, optional
            With `depots`, the farthest that any row may be from its depot, in the unit of `cost`:
            that of the CRS, metres for lon/lat, or that of a graph's `weight`.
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

        Returns
        -------
        GeoZones

        Raises
        ------
        squarepants.InfeasibleError
            If a limit or rule was not met. It is a ValueError, and says whether no plan exists.
        ValueError
            If a row or column cannot be used, or options are unknown or do not go together.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> shops.sqp.zones(2, load=[1, 3, 2, 2]).loads.tolist()
        [4.0, 4.0]
        """
        request = Request.from_arguments(locals())
        return make_zones(
            self._frame, request, space, Streets(graph, edge_load, cut_weight, weight)
        )

    def as_zones(
        self,
        labels: Column,
        *,
        load: LoadColumns | None = None,
        shares: Shares | None = None,
        capacities: Capacities | None = None,
        depots: DepotsLike | NodeDepots | None = None,
        contiguous: bool | None = None,
        graph: GraphLike | None = None,
        weight: EdgeWeight = "auto",
    ) -> GeoZones[GeoHierarchy]:
        """A plan as it is, to be measured, drawn and compared. Nothing is repaired.

        `labels` is a column's name, a Series, a mapping or a sequence, and missing values are rows
        in no zone. The other arguments are those of `zones`. A zone may be over its capacity: its
        ``spare`` in the summary is then negative.

        Returns
        -------
        GeoZones

        Raises
        ------
        ValueError
            If no row has a zone, or one is in a zone that `shares`, `capacities` or `depots` does
            not list.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> plan = shops.sqp.as_zones(["west", "west", "west", "east"])
        >>> plan.names, plan.deviation
        (['east', 'west'], 0.5)
        """
        all_rows = np.arange(len(self._frame), dtype=np.int64)
        given = read_column(self._frame, labels, all_rows, "labels")
        if given is None or pd.Series(given).isna().all():
            raise ValueError("labels gives no row a zone. Name the column that holds the plan.")
        request = Request.from_arguments(locals() | {"current": labels, "audit": True})
        return make_zones(self._frame, request, None, Streets(graph, weight=weight))

    def subdivide(
        self,
        k: Column | None = None,
        *,
        max_area: float | None = None,
        shares: Shares | None = None,
        effort: EffortLevel | None = None,
        progress: bool = False,
    ) -> gpd.GeoDataFrame:
        """Cut each polygon into compact pieces of equal area, as `squarepants.subdivide` does.

        `k` may be a column. `max_area` is in square metres for lon/lat, and otherwise in the CRS's
        unit. A row's pieces repeat its index label and its columns, and add ``piece``, from 0.

        Returns
        -------
        geopandas.GeoDataFrame

        Raises
        ------
        ValueError
            If a row is not a polygon, or the number of pieces is not given in exactly one way.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import shapely
        >>> import gpd_squarepants
        >>> fields = gpd.GeoSeries([shapely.box(0, 0, 6, 2)])
        >>> fields.sqp.subdivide(3).area.round(6).tolist()
        [4.0, 4.0, 4.0]
        """
        return subdivided(self._frame, k, max_area, shares, effort, progress)

    def zooms(
        self,
        min_zoom: int = 0,
        max_zoom: int = 16,
        *,
        radius: float = MARKER_RADIUS,
        aggfunc: AggFunc | None = None,
        numeric_only: bool = False,
        **options: Unpack[ClusterOptions],
    ) -> gpd.GeoDataFrame:
        """The clusters of a web map's zoom levels, as `GeoHierarchy.zooms` describes them.

        Returns
        -------
        geopandas.GeoDataFrame

        Raises
        ------
        ValueError
            If the points are not places on Earth, or an option is out of range.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> shown = shops.sqp.zooms().query("min_zoom <= 14 <= max_zoom")
        >>> shown["size"].tolist()
        [2, 2]
        """
        return self.hierarchy(**options).zooms(
            min_zoom, max_zoom, radius=radius, aggfunc=aggfunc, numeric_only=numeric_only
        )

    def plot(self, k: int | None = None, **options: Unpack[PlotOptions]) -> "Axes":
        """Draw the sites and their outlines, coloured by depth or by one cut.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        ValueError
            If the cut or an option is out of range, or hyperbolic clusters may overlap.
        ImportError
            Without the ``plot`` extra.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> ax = shops.sqp.plot(2, legend=True)
        """
        return self._picture(GeoHierarchy.plot, k, options)

    def dendrogram(self, k: int | None = None, **options: Unpack[DendrogramOptions]) -> "Axes":
        """Draw the top of the tree, coloured by one cut if `k` is given.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        ValueError
            If `k` or `max_leaves` is out of range.
        ImportError
            Without the ``plot`` extra.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> ax = shops.sqp.dendrogram(2)
        """
        return self._picture(GeoHierarchy.dendrogram, k, options)

    def explore(self, k: int | None = None, **options: Unpack[ExploreOptions]) -> "Map":
        """An interactive map, with tooltips and a layer for each level.

        Returns
        -------
        folium.Map

        Raises
        ------
        ValueError
            If the cut or an option is out of range, or hyperbolic clusters may overlap.
        ImportError
            Without the ``maps`` extra.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> web_map = shops.sqp.explore(2)
        """
        return self._picture(GeoHierarchy.explore, k, options)

    def _read(
        self, keywords: ClusterOptions, *, to_draw: bool = True, besides: Container[str] = ()
    ) -> tuple[Points, Options]:
        """A hierarchy `to_draw` must have outlines. The keywords in `besides` are not for it."""
        given: dict[str, Any] = {
            name: value for name, value in keywords.items() if name not in besides
        }
        _check_names(given, list(ClusterOptions.__annotations__))
        points = read_points(self._frame, keywords.get("space"))
        if (groups := given.pop("groups", None)) is not None:
            points = points._replace(grouping=read_groups(self._frame, points, groups).grouping)
        given["space"] = points.space
        if to_draw and Options(space=points.space).hyperbolic:  # where curves cannot bend
            given.setdefault("disjoint", keywords.get("objective") != "mst")
        options = Options(**given)
        if groups is not None:
            options.check_top("groups")
        return points._replace(curvature=options.curvature), options

    def _tabulate(
        self,
        ask: Callable[[Tables, Style], Table],
        style: Style,
        by: GroupBy,
        keywords: ClusterOptions,
    ) -> Table:
        """Ask the hierarchy of the frame, or of each group, for a table of geometries."""
        points, options = self._read(keywords)
        if by is not None:
            style = style.on_map_of(points.point_set.width)

        def answer(points: Points, frame: Frame) -> Table:
            with options.shown():
                return ask(Tables(points.cluster(options, drawn=True), points, frame), style)

        if by is None:
            return answer(points, self._frame)
        groups = ask_groups(self._frame, points, by, answer)
        return groups.with_keys(pd.concat(groups.answers or [answer(points, self._frame)]))

    def _picture(
        self, draw: Callable[..., Picture], k: int | None, keywords: ClusterOptions
    ) -> Picture:
        """Build a hierarchy and `draw` it. The keywords of both steps come mixed."""
        names_of_looks = draw.__kwdefaults__ or {}
        _check_names(keywords, [*names_of_looks, *ClusterOptions.__annotations__])
        looks = {name: value for name, value in keywords.items() if name in names_of_looks}
        points, options = self._read(keywords, besides=looks)
        with options.shown():
            tables = Tables(points.cluster(options), points, self._frame)
            return draw(GeoHierarchy(tables), k, **looks)


def _check_names(options: Iterable[str], allowed: list[str]) -> None:
    for name in options:
        if name not in allowed:
            raise TypeError(
                f"Unknown option {name!r}. Besides the method's own arguments, use "
                f"{', '.join(allowed)}."
            )
