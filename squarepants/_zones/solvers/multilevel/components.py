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


class ComponentShares(NamedTuple):
    of_nodes: Ints
    of_zones: Ints  # at the coarsest level
    links: Ints  # edges that attach the small components


def apportion_components(
    problem: BoundedProblem, neighbours: Neighbours, component: Ints
) -> ComponentShares:
    zones, count = problem.counts[0], int(component.max()) + 1
    if count == 1:
        return ComponentShares(component, np.zeros(zones, np.int64), np.empty((0, 2), np.int64))
    subzones, what = problem.zones // zones, problem.names.part
    component_loads, sizes = summed(component, problem.loads, count), np.bincount(component)
    tied = tied_parts(problem, component, what)[:zones]
    hosts = np.argsort(-blended(component_loads), kind="stable")
    if neighbours.joined:
        hosts = _hosts(problem, component_loads, sizes // subzones, hosts, tied)
    held = np.bincount(tied[tied >= 0], minlength=count)[hosts]
    if np.maximum(held, 1).sum() > zones:
        unit = problem.names.unit(int((component == hosts[held == 0][-1]).argmax()))
        raise InfeasibleError(
            f"Each {what} needs a zone of its own, and of the {zones:,} none is left for that of "
            f"{unit}, one of {len(hosts):,}. Add zones or depots, or drop those rows.",
            proven=True,
        )
    number = np.full(count + 1, -1, np.int64)
    number[hosts] = np.arange(len(hosts), dtype=np.int64)
    links = neighbours.links.ends[np.argsort(neighbours.links.weights, kind="stable")]
    chosen, host = attaching(component[links], number[:-1] >= 0)
    part = number[host]
    loads = summed(part + 1, component_loads, len(hosts) + 1)[1:]
    of_zones = apportion(problem, part[component], loads, sizes[hosts] // subzones, number[tied])
    added = [
        *links[chosen].tolist(),
        *_attach_remaining(problem, component, host, hosts, part, of_zones),
    ]
    return ComponentShares(part[component], of_zones, np.array(added, np.int64).reshape(-1, 2))


def _hosts(problem: BoundedProblem, loads: Floats, room: Ints, order: Ints, tied: Ints) -> Ints:
    """The components that get districts: those that could fill half of one, or that must."""
    bounds, zones = problem.bounds, problem.counts[0]
    is_hard = [
        limit.tolerance is not None or limit.min_load is not None for limit in problem.limits
    ]
    enough = np.maximum(bounds.target.min(axis=0) / 2, bounds.least.min(axis=0) * is_hard)
    large = int((loads >= enough * (problem.zones // zones)).all(axis=1).sum())
    needed = int(np.searchsorted(np.cumsum(room[order], dtype=np.int64), zones)) + 1
    is_tied = np.isin(order, tied)
    wanted = np.arange(len(order), dtype=np.int64) < max(large, needed)
    affordable = np.cumsum(~is_tied, dtype=np.int64) <= (tied < 0).sum()
    return order[is_tied | (wanted & affordable)]


def _attach_remaining(
    problem: BoundedProblem, component: Ints, host: Ints, hosts: Ints, part: Ints, of_zones: Ints
) -> list[tuple[int, int]]:
    """Give each component that no link has attached to the `part` with most room, and link it."""
    loads, nodes = np.bincount(component, blended(problem.loads)), groups_of(component)
    targets = blended(problem.bounds.target).reshape(len(of_zones), -1).sum(axis=1)
    surplus = np.bincount(part + 1, loads)[1:] - np.bincount(of_zones, targets)
    neediest = sorted((load, own) for own, load in enumerate(surplus.tolist()))
    taken = [0] * len(hosts)
    links = []
    order = np.argsort(-loads, kind="stable")
    for small in order[host[order] < 0].tolist():
        host_surplus, own = neediest[0]
        heapq.heapreplace(neediest, (host_surplus + loads[small], own))
        # The golden ratio spreads them over the host, so that no one district must take them all.
        start, stop = nodes.offsets[hosts[own] : hosts[own] + 2]
        place = start + int(taken[own] * 0.618034 % 1 * (stop - start))
        links.append((nodes.rows[nodes.offsets[small]], nodes.rows[place]))
        part[small] = own
        taken[own] += 1
    return links


def needed_links(problem: BoundedProblem, neighbours: Neighbours, component: Ints) -> Flags:
    """The links without which, judging by loads alone, the bounds could not be met."""
    ends, count = component[neighbours.links.ends], int(component.max()) + 1
    needed, bounds = np.ones(len(ends), np.bool_), problem.bounds
    loads, subzones = summed(component, problem.loads, count), problem.zones // problem.counts[0]
    least, most = subzones * bounds.least.min(axis=0), subzones * bounds.most.max(axis=0)
    for link in np.argsort(-neighbours.links.weights, kind="stable")[:200].tolist():
        needed[link] = False
        part = components(ends[needed], count)
        held = summed(part, loads, int(part.max()) + 1)
        fewest = np.ceil(held / np.maximum(most, 1e-300)).max(axis=1).clip(min=1)
        greatest = np.floor(np.divide(held, least, np.full(held.shape, np.inf), where=least > 0))
        greatest = np.minimum(greatest.min(axis=1), np.bincount(part[component]) // subzones)
        each_fits = (fewest <= greatest).all()
        total_fits = fewest.sum() <= problem.counts[0] <= greatest.sum()
        needed[link] = not (each_fits and total_fits)
    return needed
