"""Gather rows into units, and state the problem on those. Every front end comes through here."""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.errors import InfeasibleError
from squarepants._spaces.sites import Sites
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges, components
from squarepants._validation.names import Keys
from squarepants._zones.geometry.barriers import narrow_gap
from squarepants._zones.model.bounds import steps_of
from squarepants._zones.model.constraints import Constraints
from squarepants._zones.model.depots import Depots
from squarepants._zones.model.evaluation import check_loads
from squarepants._zones.model.instance import Instance, pairs_together
from squarepants._zones.model.problem import (
    Coordinates,
    Names,
    Neighbours,
    Problem,
    Settings,
    blended,
    summed,
)


class Statement(NamedTuple):
    problem: Problem
    unit_of: Ints  # each row's


def state(
    ground: Instance, rules: Constraints, neighbours: Neighbours | None, depots: Depots | None
) -> Statement:
    spot_of = _spots(ground, rules)
    unit_of = spot_of
    if rules.together is not None:
        unit_of = components(spot_of[pairs_together(rules)], int(spot_of.max()) + 1)[spot_of]
    names = _names(ground, rules, unit_of)
    first = _a_row_of_each(unit_of)
    problem = Problem(
        loads=_loads(ground, rules, unit_of, len(first)),
        steps=steps_of(rules.loads),
        limits=rules.limits,
        counts=rules.counts,
        names=names,
        shares=rules.shares,
        coordinates=None if ground.connected else _where(ground, spot_of, unit_of, depots),
        neighbours=neighbours and _between_units(neighbours, unit_of),
        fixed=_pins(rules, unit_of, names, depots if ground.connected else None),
        home=None if rules.home is None else _homes(rules.home, blended(rules.loads), unit_of),
        distances=depots
        and depots.to_units(unit_of, first, rules.loads[:, 0], rules.together is not None),
        groups=rules.by and Keys(rules.by.codes[first], rules.by.names),
        quotas=rules.quotas,
        zone_groups=None
        if depots is None or rules.by is None
        else _groups_at(ground, rules.by, depots),
        settings=Settings(rules.request.effort, rules.request.seed),
    )
    check_loads(problem)
    return Statement(problem, unit_of)


def _spots(ground: Instance, rules: Constraints) -> Ints:
    """Rows at one site are one, unless their groups differ, or their zones today."""
    if ground.connected or ground.places is None:
        return np.arange(ground.rows, dtype=np.int64)
    spot_of = ground.places.site_of
    if len(ground.places.sites) < ground.rows:
        for labels in (rules.by and rules.by.codes, rules.home):
            if labels is not None:
                usual = np.full(spot_of.max() + 1, -1, np.int64)
                np.maximum.at(usual, spot_of, labels)
                own = np.where(labels < 0, usual[spot_of], labels)
                spot_of = np.unique(spot_of * (own.max() + 2) + own + 1, return_inverse=True)[1]
    return spot_of


def _a_row_of_each(label_of: Ints) -> Ints:
    rows = np.empty(label_of.max() + 1, np.int64)
    rows[label_of[::-1]] = np.arange(len(label_of) - 1, -1, -1, dtype=np.int64)
    return rows


def _names(ground: Instance, rules: Constraints, unit_of: Ints) -> Names:
    rows, together, places = _a_row_of_each(unit_of), rules.together, ground.places
    if together is not None:
        shared = np.flatnonzero(
            np.append(np.bincount(together.codes + 1)[1:] > 1, False)[together.codes]
        )
        rows[unit_of[shared]], codes = shared, np.full(len(unit_of), -1, np.int64)
        codes[shared] = together.codes[shared]
        together = Keys(codes, together.names)
    part = "component of the graph" if ground.barriers is None else "side of the barriers"
    length = "" if places is None else places.datum.unit
    return Names(ground.kind, rows, ground.labels, rules.names, length, part, together)


def _loads(ground: Instance, rules: Constraints, unit_of: Ints, units: int) -> Floats:
    if ground.places is not None and unit_of is ground.places.site_of:
        return np.column_stack([site_loads(ground.places.sites, own) for own in rules.loads.T])
    return summed(unit_of, rules.loads, units)


def site_loads(sites: Sites, row_loads: Floats) -> Floats:
    rows, offsets = sites.groups
    loads = row_loads[rows]
    if len(sites) == len(rows):
        return loads
    if (loads != np.floor(loads)).any():  # sum in one order whatever that of the rows
        loads = loads[np.lexsort((loads, sites.groups.labels()[rows]))]
    with np.errstate(over="ignore"):
        return np.add.reduceat(loads, offsets[:-1])


def _where(ground: Instance, spot_of: Ints, unit_of: Ints, depots: Depots | None) -> Coordinates:
    assert ground.places is not None
    sites, site_of = ground.places.sites, ground.places.site_of
    spots = Coordinates(sites.xy, sites.chart(False), sites.stretch)
    if unit_of is not site_of:
        rows = _a_row_of_each(spot_of)
        owner = None if unit_of.max() == spot_of.max() else unit_of[rows]
        spots = spots._replace(xy=sites.xy[site_of[rows]], owner=owner)
    if ground.barriers is None:
        return spots
    return spots._replace(
        barriers=ground.barriers.charted,
        narrow=narrow_gap(sites.xy),
        depots=None if depots is None else ground.places.domain.to_chart(depots.xy),
    )


def _between_units(neighbours: Neighbours, unit_of: Ints) -> Neighbours:
    edges, links = (Edges(unit_of[ends], values) for ends, values in neighbours[:2])
    apart = links.ends[:, 0] != links.ends[:, 1]
    return neighbours._replace(edges=edges, links=Edges(links.ends[apart], links.weights[apart]))


def check_groups(ground: Instance, rules: Constraints) -> None:
    """No rows that must stay together may lie in two groups."""
    if rules.together is None or rules.by is None:
        return
    names = Names(ground.kind, None, ground.labels)
    pairs = pairs_together(rules)
    for a, b in pairs[np.ptp(rules.by.codes[pairs], axis=1) > 0].tolist():
        one, other = (rules.by.names[rules.by.codes[row]] for row in (a, b))
        raise InfeasibleError(
            f"The rows of {rules.together.names[rules.together.codes[a]]!r} must stay together, "
            f"but {names.unit(a)} is in the group {one!r} of by and {names.unit(b)} is in "
            f"{other!r}. Move one of them, or let them part.",
            proven=True,
        )


def _pins(rules: Constraints, unit_of: Ints, names: Names, depots: Depots | None) -> Ints | None:
    """Fixed rows, and those that hold the depots of connected zones."""
    if rules.fixed is None and depots is None:
        return None
    fixed = np.empty(0, np.int64) if rules.fixed is None else rules.fixed
    rows = np.flatnonzero(fixed >= 0)
    zones, by_rule = fixed[rows], len(rows)
    if depots is not None:
        rows = np.append(rows, depots.rows)
        zones = np.append(zones, np.arange(len(depots.rows), dtype=np.int64))
    claim = np.full(unit_of.max() + 1, -1, np.int64)
    claim[unit_of[rows]] = np.arange(len(rows), dtype=np.int64)
    for i in np.flatnonzero(zones[claim[unit_of[rows]]] != zones).tolist():
        j, by_row = int(claim[unit_of[rows[i]]]), names._replace(rows=None)
        one, other = (
            f"{by_row.unit(int(rows[n]))} {'is fixed to' if n < by_rule else 'holds the depot of'} "
            + names.zone(zones[n])
            for n in (i, j)
        )
        why = f"A {names.kind} is never parted"
        if (name := names.kept_together(int(unit_of[rows[i]]))) is not None:
            why = f"The rows of {name} must stay together"
        remedy = "Free one of them" if i < by_rule else "Merge the depots, or use finer data"
        raise InfeasibleError(f"{why}, but {one} and {other}. {remedy}.", proven=True)
    return np.append(zones, -1)[claim]


def _homes(home: Ints, loads: Floats, unit_of: Ints) -> Ints:
    """The zone that holds most of each unit today."""
    homes, known = np.full(unit_of.max() + 1, -1, np.int64), home >= 0
    homes[unit_of[known]] = home[known]
    if (homes[unit_of[known]] != home[known]).any():
        zones = home.max() + 1
        pairs, pair = np.unique(unit_of[known] * zones + home[known], return_inverse=True)
        pairs = pairs[np.argsort(np.bincount(pair, loads[known]), kind="stable")]
        homes[pairs // zones] = pairs % zones
    return homes


def _groups_at(ground: Instance, by: Keys, depots: Depots) -> Ints:
    if ground.regions is None or ground.connected:
        return by.codes[depots.rows]
    return ground.regions[1][ground.regions[0].row_at(depots.xy)]
