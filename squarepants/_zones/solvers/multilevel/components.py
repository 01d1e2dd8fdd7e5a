"""Apportion zones among the components of a graph, and attach those too small for one."""

import heapq
from typing import NamedTuple

import numpy as np

from squarepants._runtime.errors import InfeasibleError
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.graphs import attaching, components
from squarepants._structures.groups import groups_of
from squarepants._zones.model.problem import BoundedProblem, Neighbours, blended, summed
from squarepants._zones.solvers.apportionment import apportion, tied_parts

_GOLDEN_RATIO = 0.618034
_MOST_LINKS_TRIED = 200


class ComponentShares(NamedTuple):
    of_nodes: Ints
    of_zones: Ints  # at the coarsest level
    links: Ints  # edges that attach the small components


def apportion_components(
    problem: BoundedProblem, neighbours: Neighbours, component: Ints
) -> ComponentShares:
    """A *host* is a component that gets zones. With those attached to it, it makes a *part*."""
    zones = problem.counts[0]
    count = int(component.max()) + 1
    if count == 1:
        return ComponentShares(component, np.zeros(zones, np.int64), np.empty((0, 2), np.int64))
    subzones = problem.zones // zones
    component_loads = summed(component, problem.loads, count)
    most_zones = np.bincount(component) // subzones
    tied = tied_parts(problem, component, problem.names.part)[:zones]
    hosts = np.argsort(-blended(component_loads), kind="stable")
    if neighbours.joined:
        hosts = _hosts(problem, component_loads, most_zones, hosts, tied)
    _check_a_zone_for_each(problem, component, hosts, tied)

    part_of_host = np.full(count + 1, -1, np.int64)  # the last entry is for the index −1
    part_of_host[hosts] = np.arange(len(hosts), dtype=np.int64)
    by_weight = np.argsort(neighbours.links.weights, kind="stable")
    links = neighbours.links.ends[by_weight]
    chosen, host = attaching(component[links], part_of_host[:-1] >= 0)
    part = part_of_host[host]
    part_loads = summed(part + 1, component_loads, len(hosts) + 1)[1:]
    of_zones = apportion(
        problem, part[component], part_loads, most_zones[hosts], part_of_host[tied]
    )
    more_links = _attach_remaining(problem, component, host, hosts, part, of_zones)
    added = np.array(links[chosen].tolist() + more_links, np.int64).reshape(-1, 2)
    return ComponentShares(part[component], of_zones, added)


def _check_a_zone_for_each(
    problem: BoundedProblem, component: Ints, hosts: Ints, tied: Ints
) -> None:
    zones, names = problem.counts[0], problem.names
    tied_zones = np.bincount(tied[tied >= 0], minlength=int(component.max()) + 1)[hosts]
    if np.maximum(tied_zones, 1).sum() > zones:
        lightest_untied = hosts[tied_zones == 0][-1]
        unit = names.unit(int((component == lightest_untied).argmax()))
        raise InfeasibleError(
            f"Each {names.part} needs a zone of its own, and of the {zones:,} none is left for "
            f"that of {unit}, one of {len(hosts):,}. Add zones or depots, or drop those rows.",
            proven=True,
        )


def _hosts(problem: BoundedProblem, loads: Floats, room: Ints, order: Ints, tied: Ints) -> Ints:
    """The components that get districts: those that could fill half of one, or that must."""
    bounds, zones = problem.bounds, problem.counts[0]
    is_hard = [limit.tolerance is not None or limit.has_floor for limit in problem.limits]
    half_a_target = bounds.target.min(axis=0) / 2
    hard_minimum = bounds.least.min(axis=0) * is_hard
    subzones = problem.zones // zones
    enough = np.maximum(half_a_target, hard_minimum) * subzones
    large = int((loads >= enough).all(axis=1).sum())
    room_so_far = np.cumsum(room[order], dtype=np.int64)
    needed = int(np.searchsorted(room_so_far, zones)) + 1
    is_tied = np.isin(order, tied)
    wanted = np.arange(len(order), dtype=np.int64) < max(large, needed)
    free_zones = (tied < 0).sum()
    affordable = np.cumsum(~is_tied, dtype=np.int64) <= free_zones
    return order[is_tied | (wanted & affordable)]


def _attach_remaining(
    problem: BoundedProblem, component: Ints, host: Ints, hosts: Ints, part: Ints, of_zones: Ints
) -> list[tuple[int, int]]:
    """Give each component that no link has attached to the `part` with most room, and link it."""
    loads = np.bincount(component, blended(problem.loads))
    nodes = groups_of(component)
    targets = blended(problem.bounds.target).reshape(len(of_zones), -1).sum(axis=1)
    part_loads = np.bincount(part + 1, loads)[1:]
    surplus = part_loads - np.bincount(of_zones, targets)
    neediest = sorted((load, own) for own, load in enumerate(surplus.tolist()))
    taken = [0] * len(hosts)
    links = []
    order = np.argsort(-loads, kind="stable")
    for small in order[host[order] < 0].tolist():
        host_surplus, own = neediest[0]
        heapq.heapreplace(neediest, (host_surplus + loads[small], own))
        # The golden ratio spreads them over the host, so that no one district must take them all.
        start, stop = nodes.offsets[hosts[own] : hosts[own] + 2]
        fraction = taken[own] * _GOLDEN_RATIO % 1
        host_node = nodes.rows[start + int(fraction * (stop - start))]
        first_node = nodes.rows[nodes.offsets[small]]
        links.append((first_node, host_node))
        part[small] = own
        taken[own] += 1
    return links


def needed_links(problem: BoundedProblem, neighbours: Neighbours, component: Ints) -> Flags:
    """The links without which, judging by loads alone, the bounds could not be met."""
    ends = component[neighbours.links.ends]
    count = int(component.max()) + 1
    loads = summed(component, problem.loads, count)
    needed = np.ones(len(ends), np.bool_)
    heaviest_first = np.argsort(-neighbours.links.weights, kind="stable")
    for link in heaviest_first[:_MOST_LINKS_TRIED].tolist():
        needed[link] = False
        part = components(ends[needed], count)
        part_loads = summed(part, loads, int(part.max()) + 1)
        part_sizes = np.bincount(part[component])
        needed[link] = not _can_apportion(problem, part_loads, part_sizes)
    return needed


def _can_apportion(problem: BoundedProblem, loads: Floats, sizes: Ints) -> bool:
    """Whether each part can have a whole number of zones that suits its loads and its nodes."""
    zones = problem.counts[0]
    subzones = problem.zones // zones
    least = subzones * problem.bounds.least.min(axis=0)
    most = subzones * problem.bounds.most.max(axis=0)
    zones_to_hold = np.ceil(loads / np.maximum(most, 1e-300))
    fewest = zones_to_hold.max(axis=1).clip(min=1)
    unlimited = np.full(loads.shape, np.inf)
    zones_filled = np.floor(np.divide(loads, least, out=unlimited, where=least > 0))
    greatest = np.minimum(zones_filled.min(axis=1), sizes // subzones)
    each_fits = (fewest <= greatest).all()
    total_fits = fewest.sum() <= zones <= greatest.sum()
    return bool(each_fits and total_fits)
