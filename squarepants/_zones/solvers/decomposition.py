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
    apportion,
    limits_on_loads,
    no_apportionment_fits,
    tied_parts,
)


class Subproblem(NamedTuple):
    problem: Problem
    units: Ints
    zones: Ints | None  # None if the limits decide how many


def subproblems(problem: Problem) -> Iterator[Subproblem]:
    assert problem.groups is not None
    group_of, count = problem.groups.codes, len(problem.groups.names)
    members = split_by(group_of, count)
    position = np.empty(len(group_of), np.int64)  # of each unit within its group
    for units in members:
        position[units] = np.arange(len(units), dtype=np.int64)
    zones_of = split_by(_groups_of_zones(problem), count) if problem.counts else None
    size = problem.settings.whole_size or (len(group_of), max(problem.counts, default=count))
    settings = problem.settings._replace(whole_size=size)

    def by_group(edges: Edges) -> list[Edges]:
        chosen = split_by(group_of[edges.ends[:, 0]], count)
        return [Edges(position[edges.ends[own]], edges.weights[own]) for own in chosen]

    neighbours, points = problem.neighbours, problem.coordinates
    edges = by_group(neighbours.edges) if neighbours else []
    links = by_group(neighbours.links) if neighbours else []
    owner = None if points is None else points.owner
    points_of = members if owner is None else split_by(group_of[owner], count)
    for group, units in enumerate(members):
        zones = None if zones_of is None else zones_of[group]
        own = replace(_among(problem, units, zones), settings=settings)
        if neighbours is not None:
            own_neighbours = neighbours._replace(edges=edges[group], links=links[group])
            own = replace(own, neighbours=own_neighbours)
        if points is not None:
            own_points = points._replace(
                xy=points.xy[points_of[group]],
                owner=None if owner is None else position[owner[points_of[group]]],
                depots=None if points.depots is None else points.depots[zones],
            )
            own = replace(own, coordinates=own_points)
        yield Subproblem(own, units, zones)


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

    zone_names = [names.zones[zone] for zone in zones.tolist()] if names.zones else zones.tolist()
    return replace(
        own,
        counts=(len(zones),),
        names=names._replace(zones=zone_names),
        limits=tuple(limit.among(zones) for limit in problem.limits),
        shares=None if problem.shares is None else problem.shares[zones],
        fixed=renumbered(problem.fixed),
        home=renumbered(problem.home),
        distances=problem.distances and problem.distances.among(units, zones),
    )


def _groups_of_zones(problem: Problem) -> Ints:
    assert problem.groups is not None
    group, names = problem.groups
    zones, quotas = problem.zones, problem.quotas
    if len(names) > zones:
        raise InfeasibleError(
            f"by has {len(names):,} groups, and each needs a zone, but k is {zones:,}. Use at "
            f"least {len(names):,} zones, or coarser groups.",
            proven=True,
        )
    tied = tied_parts(problem, group, "group of by")
    if problem.zone_groups is not None:
        torn = (tied >= 0) & (tied != problem.zone_groups)
        if torn.any():
            zone = int(torn.argmax())
            raise InfeasibleError(
                f"Rows that are fixed to {problem.names.zone(zone)} are in the group "
                f"{names[tied[zone]]!r} of by, and its depot is not. Free them.",
                proven=True,
            )
        tied = problem.zone_groups
    held = np.bincount(tied[tied >= 0], minlength=len(names))
    if np.maximum(held, 1).sum() > zones:
        raise InfeasibleError(
            f"No zone is left for the group {names[held.argmin()]!r} of by: depots or fixed rows "
            "tie the zones to other groups. Add a zone or depot for it, or drop its rows.",
            proven=True,
        )
    if quotas is not None and (held > quotas).any():
        i = int((held > quotas).argmax())
        raise InfeasibleError(
            f"Depots or fixed rows tie {held[i]:,} zones to the group {names[i]!r} of by, which is "
            "more than k gives it. Raise its count.",
            proven=True,
        )
    loads = summed(group, problem.loads, len(names))
    return apportion(problem, group, loads, np.bincount(group), tied, quotas)


def any_apportionment_fails(problem: Problem) -> bool:
    """Whether a proof that a group cannot meet its limits holds however the zones are allotted."""
    assert problem.groups is not None
    if not problem.counts or problem.zone_groups is not None:
        return True
    group, names = problem.groups
    alike = problem.zones_are_alike
    tied = tied_parts(problem, group, "group of by")
    counts_are_given = problem.quotas is not None or problem.zones == len(names)
    if len(names) == 1 or (tied >= 0).all() or (alike and counts_are_given):
        return True
    least, most = limits_on_loads(problem)
    excused = np.minimum(problem.loads, [limit.most for limit in problem.limits])
    return no_apportionment_fits(summed(group, excused, len(names)), least, most, tied)
