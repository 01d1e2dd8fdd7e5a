"""Take a problem apart into its groups, each of which is then a problem of its own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from squarepants._runtime.errors import InfeasibleError
from squarepants._structures.arrays import Ints
from squarepants._structures.graphs import Edges
from squarepants._structures.groups import split_by
from squarepants._zones.model.problem import Problem, summed
from squarepants._zones.solvers.apportionment import (
    allot,
    limits_on_loads,
    no_allotment_fits,
    tied_parts,
)


class Group(NamedTuple):
    problem: Problem
    units: Ints
    zones: Ints | None  # None if the limits decide how many


def groups_in(problem: Problem) -> Iterator[Group]:
    assert problem.groups is not None
    (group, names), spots, neighbours = problem.groups, problem.coordinates, problem.neighbours
    members, number = split_by(group, len(names)), np.empty(len(group), np.int64)
    for units in members:
        number[units] = np.arange(len(units), dtype=np.int64)
    zones_of = split_by(_allotted(problem), len(names)) if problem.counts else None
    whole = problem.settings.whole_size or (len(group), max(problem.counts, default=len(names)))

    def within(edges: Edges) -> list[Edges]:
        own = split_by(group[edges.ends[:, 0]], len(names))
        return [Edges(number[edges.ends[some]], edges.weights[some]) for some in own]

    edges, links = map(within, neighbours[:2]) if neighbours else ([], [])
    owner = None if spots is None else spots.owner
    spots_of = members if owner is None else split_by(group[owner], len(names))
    for i, units in enumerate(members):
        zones = None if zones_of is None else zones_of[i]
        own = replace(
            _among(problem, units, zones),
            settings=problem.settings._replace(whole_size=whole),
            neighbours=neighbours and neighbours._replace(edges=edges[i], links=links[i]),
            coordinates=spots
            and spots._replace(
                xy=spots.xy[spots_of[i]],
                owner=None if owner is None else number[owner[spots_of[i]]],
                depots=None if spots.depots is None else spots.depots[zones],
            ),
        )
        yield Group(own, units, zones)


def _among(problem: Problem, units: Ints, zones: Ints | None) -> Problem:
    names, loads = problem.names, problem.loads[units]
    names = names._replace(rows=units if names.rows is None else names.rows[units])
    own = replace(problem, loads=loads, names=names, groups=None, quotas=None, zone_groups=None)
    if zones is None:
        return own

    def renumbered(labels: Ints | None) -> Ints | None:
        if labels is None:
            return None
        place = np.searchsorted(zones, labels[units]).clip(max=len(zones) - 1)
        return np.where(zones[place] == labels[units], place, -1)

    listed = zones.tolist()
    return replace(
        own,
        counts=(len(zones),),
        names=names._replace(zones=[names.zones[z] for z in listed] if names.zones else listed),
        limits=tuple(
            limit
            if limit.capacities is None
            else limit._replace(capacities=limit.capacities[zones])
            for limit in problem.limits
        ),
        shares=None if problem.shares is None else problem.shares[zones],
        fixed=renumbered(problem.fixed),
        home=renumbered(problem.home),
        distances=problem.distances and problem.distances.among(units, zones),
    )


def _allotted(problem: Problem) -> Ints:
    """Each zone's group."""
    assert problem.groups is not None
    (group, names), zones, quotas = problem.groups, problem.zones, problem.quotas
    if len(names) > zones:
        raise InfeasibleError(
            f"by has {len(names):,} groups, and each needs a zone, but k is {zones:,}. Use at "
            f"least {len(names):,} zones, or coarser groups.",
            proven=True,
        )
    bound = tied_parts(problem, group, "group of by")
    if problem.zone_groups is not None:
        for zone in np.flatnonzero((bound >= 0) & (bound != problem.zone_groups)).tolist():
            raise InfeasibleError(
                f"Rows that are fixed to {problem.names.zone(zone)} are in the group "
                f"{names[bound[zone]]!r} of by, and its depot is not. Free them.",
                proven=True,
            )
        bound = problem.zone_groups
    held = np.bincount(bound[bound >= 0], minlength=len(names))
    if np.maximum(held, 1).sum() > zones:
        raise InfeasibleError(
            f"No zone is left for the group {names[held.argmin()]!r} of by: depots or fixed rows "
            "tie the zones to other groups. Add a zone or depot for it, or drop its rows.",
            proven=True,
        )
    for i in [] if quotas is None else np.flatnonzero(held > quotas).tolist():
        raise InfeasibleError(
            f"Depots or fixed rows tie {held[i]:,} zones to the group {names[i]!r} of by, which is "
            "more than k gives it. Raise its count.",
            proven=True,
        )
    loads = summed(group, problem.loads, len(names))
    return allot(problem, group, loads, np.bincount(group), bound, quotas)


def any_allotment_fails(problem: Problem) -> bool:
    """Whether a proof that a group cannot meet its limits holds however the zones are allotted."""
    assert problem.groups is not None
    if not problem.counts or problem.zone_groups is not None:
        return True
    (group, names), alike = problem.groups, not np.ptp(1 / problem.parts) > 0
    tied = tied_parts(problem, group, "group of by")
    counts_are_given = problem.quotas is not None or problem.zones == len(names)
    if len(names) == 1 or (tied >= 0).all() or (alike and counts_are_given):
        return True
    least, most = limits_on_loads(problem)
    excused = np.minimum(problem.loads, [limit.most for limit in problem.limits])
    return no_allotment_fits(summed(group, excused, len(names)), least, most, tied)
