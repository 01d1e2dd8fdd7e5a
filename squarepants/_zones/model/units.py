"""Gather rows into units, and state the problem on those."""

import numpy as np

from squarepants._runtime.errors import InfeasibleError
from squarepants._spaces.sites import Sites
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges, components
from squarepants._validation.names import Keys
from squarepants._zones.geometry.barriers import narrow_gap
from squarepants._zones.model.bounds import steps_of
from squarepants._zones.model.constraints import Constraints
from squarepants._zones.model.feasibility import check_loads
from squarepants._zones.model.instance import Instance
from squarepants._zones.model.problem import (
    Coordinates,
    Names,
    Neighbours,
    Problem,
    blended,
    summed,
)


def state_problem(instance: Instance, constraints: Constraints) -> tuple[Problem, Ints]:
    """The problem, and the unit of each row."""
    point_of = unit_of = _distinct_points(instance, constraints)
    if constraints.together is not None:
        pairs = point_of[constraints.pairs_together]
        unit_of = components(pairs, int(point_of.max()) + 1)[point_of]
    first_rows = _first_rows(unit_of)
    names = _names(instance, constraints, unit_of)
    depots, by = constraints.depots, constraints.by

    coordinates = neighbours = home = distances = groups = zone_groups = None
    if constraints.neighbours is None:
        coordinates = _coordinates(instance, constraints, point_of, unit_of)
    else:
        neighbours = _between_units(constraints.neighbours, unit_of)
    if constraints.home is not None:
        home = _homes(constraints.home, blended(constraints.loads), unit_of)
    if depots is not None:
        scattered = constraints.together is not None
        distances = depots.to_units(unit_of, first_rows, constraints.loads[:, 0], scattered)
    if by is not None:
        groups = Keys(by.codes[first_rows], by.names)
        zone_groups = _groups_of_depots(instance, constraints, by)

    problem = Problem(
        loads=_unit_loads(instance, constraints.loads, unit_of, len(first_rows)),
        steps=steps_of(constraints.loads),
        limits=constraints.limits,
        counts=constraints.counts,
        names=names,
        shares=constraints.shares,
        coordinates=coordinates,
        neighbours=neighbours,
        fixed=_fixed_units(constraints, unit_of, names),
        home=home,
        distances=distances,
        groups=groups,
        quotas=constraints.quotas,
        zone_groups=zone_groups,
        settings=constraints.settings,
    )
    check_loads(problem)
    return problem, unit_of


def _distinct_points(instance: Instance, constraints: Constraints) -> Ints:
    """Rows at one site are one point, unless their groups differ, or their zones today."""
    if instance.needs_connected_zones or instance.places is None:
        return np.arange(instance.rows, dtype=np.int64)
    point_of = instance.places.site_of
    if len(instance.places.sites) == instance.rows:
        return point_of
    group_of = None if constraints.by is None else constraints.by.codes
    for labels in (group_of, constraints.home):
        if labels is None:
            continue
        # A row without a label goes with another row of its site.
        greatest = np.full(point_of.max() + 1, -1, np.int64)
        np.maximum.at(greatest, point_of, labels)
        filled = np.where(labels < 0, greatest[point_of], labels)
        keys = point_of * (filled.max() + 2) + filled + 1
        point_of = np.unique(keys, return_inverse=True)[1]
    return point_of


def _first_rows(label_of: Ints) -> Ints:
    rows = np.empty(label_of.max() + 1, np.int64)
    rows[label_of[::-1]] = np.arange(len(label_of) - 1, -1, -1, dtype=np.int64)
    return rows


def _names(instance: Instance, constraints: Constraints, unit_of: Ints) -> Names:
    named_rows, together = _first_rows(unit_of), constraints.together
    if together is not None:
        # A unit goes by a row that is tied to others, if it has one.
        has_several = np.bincount(together.codes + 1)[1:] > 1
        tied = np.flatnonzero(np.append(has_several, False)[together.codes])
        named_rows[unit_of[tied]] = tied
        codes = np.full(len(unit_of), -1, np.int64)
        codes[tied] = together.codes[tied]
        together = Keys(codes, together.names)
    part = "component of the graph" if instance.barriers is None else "side of the barriers"
    length = "" if instance.places is None else instance.places.datum.unit
    zone_names = constraints.zone_names
    return Names(instance.kind, named_rows, instance.labels, zone_names, length, part, together)


def _unit_loads(instance: Instance, row_loads: Floats, unit_of: Ints, units: int) -> Floats:
    places = instance.places
    if places is not None and unit_of is places.site_of:
        return np.column_stack([_site_loads(places.sites, column) for column in row_loads.T])
    return summed(unit_of, row_loads, units)


def _site_loads(sites: Sites, row_loads: Floats) -> Floats:
    rows, offsets = sites.groups
    loads = row_loads[rows]
    if len(sites) == len(rows):
        return loads
    if (loads != np.floor(loads)).any():  # sum in one order whatever that of the rows
        loads = loads[np.lexsort((loads, sites.groups.labels()[rows]))]
    with np.errstate(over="ignore"):
        return np.add.reduceat(loads, offsets[:-1])


def _coordinates(
    instance: Instance, constraints: Constraints, point_of: Ints, unit_of: Ints
) -> Coordinates:
    places, depots = instance.places, constraints.depots
    assert places is not None
    sites = places.sites
    chart = sites.chart(instance.options.shape == "box")
    coordinates = Coordinates(sites.xy, chart, sites.stretch)
    if unit_of is not places.site_of:
        rows = _first_rows(point_of)
        owner = None if unit_of.max() == point_of.max() else unit_of[rows]
        coordinates = coordinates._replace(xy=sites.xy[places.site_of[rows]], owner=owner)
    if instance.barriers is None:
        return coordinates
    return coordinates._replace(
        barriers=instance.barriers.charted,
        narrow=narrow_gap(sites.xy),
        depots=None if depots is None else places.domain.to_chart(depots.xy),
    )


def _between_units(neighbours: Neighbours, unit_of: Ints) -> Neighbours:
    edges = Edges(unit_of[neighbours.edges.ends], neighbours.edges.weights)
    link_ends = unit_of[neighbours.links.ends]
    apart = link_ends[:, 0] != link_ends[:, 1]
    links = Edges(link_ends[apart], neighbours.links.weights[apart])
    return neighbours._replace(edges=edges, links=links)


def _fixed_units(constraints: Constraints, unit_of: Ints, names: Names) -> Ints | None:
    """The zone of each unit that holds a fixed row, or the depot of a connected zone; or −1."""
    depots = None if constraints.neighbours is None else constraints.depots
    if constraints.fixed is None and depots is None:
        return None
    fixed = np.empty(0, np.int64) if constraints.fixed is None else constraints.fixed
    rows = np.flatnonzero(fixed >= 0)
    zones, fixed_count = fixed[rows], len(rows)
    if depots is not None:
        rows = np.append(rows, depots.rows)
        zones = np.append(zones, np.arange(len(depots.rows), dtype=np.int64))
    # Each of those rows claims its unit for a zone, and all claims on a unit must agree.
    last_claim = np.full(unit_of.max() + 1, -1, np.int64)
    last_claim[unit_of[rows]] = np.arange(len(rows), dtype=np.int64)
    conflicts = np.flatnonzero(zones[last_claim[unit_of[rows]]] != zones)
    if len(conflicts) == 0:
        return np.append(zones, -1)[last_claim]

    def in_words(claim: int) -> str:
        row = names._replace(rows=None).unit(int(rows[claim]))
        verb = "is fixed to" if claim < fixed_count else "holds the depot of"
        return f"{row} {verb} {names.zone(zones[claim])}"

    claim = int(conflicts[0])
    unit = int(unit_of[rows[claim]])
    name = names.kept_together(unit)
    why = f"The rows of {name} must stay together" if name else f"A {names.kind} is never parted"
    remedy = "Free one of them" if claim < fixed_count else "Merge the depots, or use finer data"
    raise InfeasibleError(
        f"{why}, but {in_words(claim)} and {in_words(int(last_claim[unit]))}. {remedy}.",
        proven=True,
    )


def _homes(home: Ints, loads: Floats, unit_of: Ints) -> Ints:
    """The zone that holds most of each unit today."""
    known = home >= 0
    units, zones = unit_of[known], home[known]
    homes = np.full(unit_of.max() + 1, -1, np.int64)
    homes[units] = zones
    if (homes[units] != zones).any():
        count = home.max() + 1
        pairs, pair_of = np.unique(units * count + zones, return_inverse=True)
        heaviest_last = pairs[np.argsort(np.bincount(pair_of, loads[known]), kind="stable")]
        homes[heaviest_last // count] = heaviest_last % count
    return homes


def _groups_of_depots(instance: Instance, constraints: Constraints, by: Keys) -> Ints | None:
    depots, group_areas = constraints.depots, instance.group_areas
    if depots is None:
        return None
    if group_areas is None or instance.needs_connected_zones:
        return by.codes[depots.rows]
    return group_areas.area_groups[group_areas.areas.row_at(depots.xy)]
