"""The zones that callers see."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Generic, NoReturn, TypeVar, overload

import numpy as np

from squarepants._conversions import hierarchy_of
from squarepants._hierarchy.tree import Tree
from squarepants._results.display import Summarised
from squarepants._runtime.messages import amount, percent, with_unit
from squarepants._structures.arrays import Floats, Objects, read_only
from squarepants._validation.aliases import (
    Geometries,
    Labels,
    LazyFrame,
    PointsLike,
    Records,
    RegionLike,
    ZoneObjective,
)
from squarepants._validation.options import Style
from squarepants._zones.result.assignment import Travel
from squarepants._zones.result.zone_map import ZoneMap, assign_points

_MOST_LISTED = 6

_OBJECTIVE_IF_CONNECTED_BY: dict[str, ZoneObjective] = {
    "a graph": "edge_cut",
    "shared borders (contiguous)": "border",
}

HierarchyT_co = TypeVar("HierarchyT_co", covariant=True)


class Zones(Summarised, Generic[HierarchyT_co]):
    """An immutable division of rows into zones, labelled from 0. ``len`` counts the zones.

    Examples
    --------
    >>> import squarepants
    >>> zones = squarepants.zones([(0, 0), (1, 0), (8, 0), (9, 0)], 2, load=[1, 3, 2, 2])
    >>> zones.labels.tolist(), zones.loads.tolist(), zones.cost
    ([0, 0, 1, 1], [4.0, 4.0], 4.0)
    >>> zones.assign([(4, 7), (5, 7)]).tolist()
    [0, 1]
    """

    _title = "Zones"
    _map: ZoneMap
    _as_hierarchy: Callable[[Tree], HierarchyT_co]

    def __init__(self, zone_map: ZoneMap, as_hierarchy: Callable[[Tree], HierarchyT_co]) -> None:
        """Hierarchies lead to zones, so the way back is handed in."""
        self.__dict__.update(_map=zone_map, _as_hierarchy=as_hierarchy)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("Zones are immutable; make others instead.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __len__(self) -> int:
        return self._map.assignment.counts[-1]

    @property
    def labels(self) -> Labels:
        """Each row's zone."""
        return read_only(self._map.assignment.labels)

    @property
    def loads(self) -> Floats:
        """Each zone's load; with several loads, a column for each."""
        assignment = self._map.assignment
        return read_only(
            assignment.loads[:, 0] if assignment.load_names is None else assignment.loads
        )

    @property
    def deviation(self) -> float:
        """The greatest difference of a zone's load from its target, as a share of that."""
        return float(abs(self._map.assignment.deviations).max())

    @property
    def objective(self) -> ZoneObjective:
        """What `cost` measures. Only costs of one objective can be compared.

        ``"perimeter"`` is the sum of the hulls' perimeters. ``"border"`` is the length of the
        borders between zones of polygons that touch, and ``"edge_cut"`` the weight of a graph's
        edges between zones. With depots, ``"distance"`` is the sum of load × distance.
        """
        if self._map.assignment.travel is not None:
            return "distance"
        connection = self._map.facts().get("connected by", "")
        return _OBJECTIVE_IF_CONNECTED_BY.get(connection, "perimeter")

    @property
    def cost(self) -> float:
        """The value of the `objective`."""
        return self._map.cost

    @property
    def lower_bound(self) -> float:
        """With depots, a proven bound: no zones within the limits cost less."""
        return self._travel().lower_bound

    def _travel(self) -> Travel:
        if (travel := self._map.assignment.travel) is None:
            raise AttributeError("Only zones around depots have a lower_bound and a ratio.")
        return travel

    @property
    def ratio(self) -> float:
        """With depots, ``cost / lower_bound``, so at most this far from the optimum."""
        self._travel()
        return self._map.assignment.ratio

    @property
    def moves(self) -> Records:
        """With `current`, a record for each row that changed zone: row, before, after and load."""
        return _records(self._moves())

    def _moves(self) -> dict[str, np.ndarray]:
        assignment = self._map.assignment
        if assignment.before is None:
            raise AttributeError("Only zones that were made with current=... have moves.")
        rows = assignment.moved()[0]
        before = _objects(assignment.before.names)
        after = _objects(assignment.names or [])
        return {
            "row": rows,
            "before": before[assignment.before.codes[rows]],
            "after": after[assignment.labels[rows]],
            **assignment.columns("load", assignment.row_loads[rows]),
        }

    @property
    def names(self) -> list[Hashable]:
        """Each zone's name, in the order of their numbers. A zone without one has its number."""
        return list(self._map.assignment.names or range(len(self)))

    def summary(self) -> Records:
        """A record for each zone, by which to compare plans.

        Its fields are ``size`` in rows; ``load``, ``target`` and ``deviation``; connected
        ``pieces``; the territory's ``area``, ``perimeter`` and ``polsby_popper`` score;
        ``mean_distance`` and ``max_distance`` to the depot, or else to the centre of the load; and
        with `current`, the load ``gained`` and ``lost``. With `capacities` there are ``capacity``
        and ``spare``, which is negative in a zone that is overfull. With a nested `k`, ``level_0``
        and so on give the enclosing zone of each coarser level.

        Returns
        -------
        numpy.recarray

        Examples
        --------
        >>> import squarepants
        >>> zones = squarepants.zones([(0, 0), (1, 0), (8, 0), (9, 0)], 2)
        >>> zones.summary()["size"].tolist()
        [2, 2]
        """
        return _records(self._map.measures())

    def level(self, i: int) -> "Zones[HierarchyT_co]":
        """The zones of one level of a nested `k`, from 0 for the coarsest.

        Returns
        -------
        Zones

        Raises
        ------
        ValueError
            If there is no such level.

        Examples
        --------
        >>> import squarepants
        >>> zones = squarepants.zones([(0, 0), (1, 0), (8, 0), (9, 0)], (2, 4))
        >>> len(zones.level(0)), len(zones.level(1))
        (2, 4)
        """
        return Zones(self._map.level(i), self._as_hierarchy)

    def territories(self, within: RegionLike | None = None) -> Geometries:
        """A polygon for each zone, which together tile a region without gap or overlap.

        Parameters
        ----------
        within : geometry, or a frame or series in any CRS, optional
            The region; by default a padded hull of the points. If it has holes or islands, a
            territory may have several parts. Rows outside it get a warning.

        Returns
        -------
        numpy.ndarray of shapely.Polygon or shapely.MultiPolygon
            In the order of the zones.

        Raises
        ------
        ValueError
            If `within` has no area.

        Examples
        --------
        >>> import shapely
        >>> import squarepants
        >>> zones = squarepants.zones([(0, 0), (1, 0), (8, 0), (9, 0)], 2)
        >>> shapely.area(zones.territories(shapely.box(-1, -1, 10, 1))).round(6).tolist()
        [11.0, 11.0]
        """
        return self._map.territories(within)

    def outlines(self, *, padding: float | None = None, margin: float | None = None) -> Geometries:
        """A padded hull for each zone. No two touch. The options are those of `pants`.

        Returns
        -------
        numpy.ndarray of shapely.Polygon
            In the order of the zones.

        Raises
        ------
        ValueError
            If the zones were not made by straight cuts.

        Examples
        --------
        >>> import squarepants
        >>> zones = squarepants.zones([(0, 0), (1, 0), (8, 0), (9, 0)], 2)
        >>> west, east = zones.outlines()
        >>> west.intersects(east)
        False
        """
        return self._map.outlines(Style(None, padding, margin))

    @overload
    def assign(self, points: LazyFrame) -> Any: ...

    @overload
    def assign(self, points: PointsLike) -> Labels: ...

    def assign(self, points: PointsLike | LazyFrame) -> Labels | LazyFrame:
        """The zone of each of any points, in agreement with `labels` and `territories`.

        Returns
        -------
        numpy.ndarray of int64
            For a Dask frame, a lazy Series.

        Raises
        ------
        ValueError
            If a point is not finite.

        Examples
        --------
        >>> import squarepants
        >>> zones = squarepants.zones([(0, 0), (1, 0), (8, 0), (9, 0)], 2)
        >>> zones.assign([(2, 5), (7, 5)]).tolist()
        [0, 1]
        """
        return assign_points(points, self._map)

    def hierarchy(self) -> HierarchyT_co:
        """A hierarchy whose top clusters are these zones, so ``cut(len(zones))`` gives them.

        Returns
        -------
        Hierarchy

        Raises
        ------
        ValueError
            If the zones were not made by straight cuts.

        Examples
        --------
        >>> import squarepants
        >>> zones = squarepants.zones([(0, 0), (1, 0), (8, 0), (9, 0)], 2)
        >>> zones.hierarchy().cut(2).tolist()
        [0, 0, 1, 1]
        """
        return self._as_hierarchy(hierarchy_of(self._map))

    def _summary(self) -> dict[str, str]:
        assignment = self._map.assignment
        facts = {
            "zones": " in ".join(f"{count:,}" for count in assignment.counts[::-1]),
            "rows": f"{assignment.sizes.sum():,}",
        }
        if lost := int((assignment.labels < 0).sum()):
            facts["rows in no zone"] = f"{lost:,}"
        for name, loads in assignment.columns("loads", assignment.loads).items():
            facts[name] = _listed(loads)
        facts |= {"deviation": percent(self.deviation), **self._map.facts()}
        if assignment.travel is not None:
            facts |= {"lower bound": with_unit(self.lower_bound, ""), "ratio": f"{self.ratio:.4f}"}
        if assignment.before is not None:
            rows, loads = assignment.moved()[0], assignment.row_loads[:, 0]
            share = loads[rows].sum() / loads.sum()
            facts["moved"] = f"{len(rows):,} rows with {percent(share)} of the load"
        return facts


def _records(columns: dict[str, np.ndarray]) -> Records:
    fields = [(name, column.dtype) for name, column in columns.items()]
    return np.rec.fromarrays(list(columns.values()), fields)


def _objects(names: Sequence[Hashable]) -> Objects:
    """Unlike `numpy.array`, this keeps a name that is a tuple in one piece."""
    return np.fromiter(names, object, len(names))


def _listed(loads: Floats) -> str:
    """Every load, or the range of many."""
    if len(loads) <= _MOST_LISTED:
        return " / ".join(map(amount, loads))
    return f"{amount(loads.min())} to {amount(loads.max())}"
