"""Where the depots are, and how far from each row."""

import numbers
from typing import NamedTuple

import numpy as np
import shapely

from squarepants._runtime.errors import InfeasibleError
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.graphs import Edges, distances_from
from squarepants._validation.aliases import DepotsLike
from squarepants._validation.coordinates import BadRows, refuse
from squarepants._zones.geometry.distances import Distances, lengths_between
from squarepants._zones.geometry.places import Places, in_datum
from squarepants._zones.model.instance import Instance, RowGraph
from squarepants._zones.model.problem import Names, summed
from squarepants._zones.model.request import Request
from squarepants._zones.model.zone_lists import ByZone


class Depots(NamedTuple):
    xy: Floats  # on the map, if the rows have places
    rows: Ints  # the one that holds each, or else the nearest; none if that does not matter
    distances: Distances  # from the rows
    too_far: Flags | None = None  # rows × depots, under a max_distance

    def to_units(self, unit_of: Ints, first: Ints, loads: Floats, scattered: bool) -> Distances:
        """A unit is too far from a depot if any of its rows is."""
        distances = self._of_units(unit_of, first, loads, scattered)
        if self.too_far is None:
            return distances
        too_far = self.too_far[first]
        others = np.flatnonzero(first[unit_of] != np.arange(len(unit_of), dtype=np.int64))
        np.logical_or.at(too_far, unit_of[others], self.too_far[others])
        return distances._replace(too_far=too_far)

    def _of_units(self, unit_of: Ints, first: Ints, loads: Floats, scattered: bool) -> Distances:
        """A unit whose rows are `scattered` is as far as they are on average."""
        if not scattered:
            same = len(first) == len(unit_of) and (np.diff(first) > 0).all()
            return self.distances if same else self.distances.among(first)
        # The mean goes by load, or by rows in a unit that has none.
        weights = np.where(np.bincount(unit_of, loads)[unit_of] > 0, loads, 1.0)
        rows = np.flatnonzero(weights > 0)
        zones = np.arange(len(self.distances.depots), dtype=np.int64)
        weighted = self.distances.between(rows[:, None], zones) * weights[rows, None]
        sums = summed(unit_of[rows], weighted, len(first))
        return Distances.tabled(sums / np.bincount(unit_of, weights)[:, None])

    def lengths(self, labels: Ints, places: Places | None) -> Floats:
        """The true distance of each row from its zone's depot."""
        if len(self.distances.table) or places is None:
            return self.distances.between(np.arange(len(labels), dtype=np.int64), labels)
        return lengths_between(places.xy, self.xy[labels], places.datum)


def locate_depots(instance: Instance, request: Request, given: ByZone, loads: Floats) -> Depots:
    places, graph = instance.places, instance.graph
    if graph is not None and all(isinstance(v, numbers.Integral) for v in given.values):
        rows = np.array(given.values, np.int64)
        xy = np.empty((0, 2)) if places is None else places.xy[rows]
    else:
        assert places is not None
        xy = _read_points(given, request.depots, places)
        needs_rows = instance.needs_connected_zones or request.by is not None
        rows = places.row_at(xy) if needs_rows else np.empty(0, np.int64)
    if graph is None:
        assert places is not None
        return Depots(xy, rows, Distances.straight(places.xy, xy, places.datum))
    table = _shortest_paths(graph, rows, instance.rows)
    refuse_unserved(
        instance,
        (loads > 0) & (table.min(axis=1) == np.inf),
        "has a load, but no depot can reach it",
        "Check for gaps and one-way edges, which count from the depot outwards, or add a depot.",
        proven=True,
    )
    return Depots(xy, rows, Distances.tabled(table))


def refuse_unserved(
    instance: Instance, bad: Flags, fault: str, remedy: str, *, proven: bool
) -> None:
    if not bad.any():
        return
    rows = np.flatnonzero(bad)
    kind = "node" if instance.places is None else "row"
    name = Names(kind, None, instance.labels).unit(int(rows[0]))
    more = f" ({len(rows) - 1:,} more like it)" if len(rows) > 1 else ""
    raise InfeasibleError(f"{name[0].upper()}{name[1:]} {fault}{more}. {remedy}", proven)


def _shortest_paths(graph: RowGraph, sources: Ints, rows: int) -> Floats:
    assert graph.lengths is not None
    ends, lengths = graph.lengths
    if not graph.directed:
        ends, lengths = np.concatenate([ends, ends[:, ::-1]]), np.tile(lengths, 2)
    if lengths.max(initial=0) > 1e150:
        raise ValueError("Some edges are longer than 1e150, where sums overflow; rescale them.")
    return distances_from(Edges(ends, lengths), rows, sources)


def _read_points(given: ByZone, source: DepotsLike | None, places: Places) -> Floats:
    crs, datum = getattr(source, "crs", None), places.datum
    only_one_has_crs = hasattr(source, "crs") and (crs is None) != (datum.crs is None)
    if only_one_has_crs and not (crs and datum.lonlat):
        lacking, other = ("depots", "rows") if crs is None else ("rows", "depots")
        raise ValueError(
            f"The {other} have a CRS, but the {lacking} have none. Use set_crs on them."
        )
    shapes = np.empty(len(given.values), object)
    for zone, value in enumerate(given.values):
        try:
            is_shape = isinstance(value, shapely.Geometry | None)
            shapes[zone] = value if is_shape else shapely.Point(*value)
        except (TypeError, ValueError):
            raise TypeError(
                f"Depot {given.name(zone)!r} is {value!r}, which is no point. Give a GeoSeries, "
                "Shapely points or pairs of coordinates; or nodes, with a graph."
            ) from None
    extended = shapely.get_num_coordinates(shapes) > 1
    shapes[extended] = shapely.point_on_surface(shapes[extended])
    try:
        refuse(shapely.is_missing(shapes), "has no geometry", "Drop or mend it.")
        return in_datum(shapes, crs, datum)
    except BadRows as error:
        zones, fault, remedy = error.args
        raise ValueError(f"Depot {given.name(int(zones[0]))!r} {fault}. {remedy}") from None
