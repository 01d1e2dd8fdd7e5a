"""A force-directed layout in which each group is one compact piece, apart from its siblings.

Nodes repel each other, edges are springs, and each group draws its children to its centre. At
first groups can pass through each other, to find their places. Then siblings collide, and at the
end any overlap that is left is spread out. That last step alone makes the convex hulls of siblings
disjoint, with room between, so the forces are free to be heuristics. If a group's outline would
still fall into pieces, the group is drawn tighter and given more room, until it is whole.

In the unit of length, two nodes at distance 1 repel each other with force 1.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._layout.bodies import Bodies, bodies_of, find_centres, separate, sort_children
from squarepants._layout.pieces import broken_groups
from squarepants._layout.repulsion import Cells, new_cells, repel, sort_cells
from squarepants._layout.start import first_layout
from squarepants._runtime import threads
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.graphs import Edges, components
from squarepants._validation.grouping import Grouping

_ROUNDS, _STEPS = 16, 10

_FREE_ROUNDS = 8
"""In these first rounds nothing collides."""

_SWEEPS, _LAST_SWEEPS = 2, 200
_MOMENTUM = 0.8
_SHORTEST_STEP = 0.02

_STIFFNESS = 1.8
"""Of all the springs at an average node."""

_LIGHTEST = 1e-12
"""No weight counts as less than this share of the greatest."""

_BETWEEN_GROUPS = 0.5
"""The share of its stiffness that a spring keeps if it leaves a group."""

_HUB_RELIEF = 0.4
"""A spring is weaker by this power of its ends' degrees, or else hubs would crowd together."""

_GRAVITY = 0.4

_GRAVITY_PER_LEVEL = 0.1
"""Nodes in nested groups are held tighter, since the groups around them squeeze them."""

_MOST_TRIES = 30

_SETTLING_STEP = 1e-3
"""So short that in effect only collisions move nodes. The forces would stretch other groups."""

_SHRINKING, _WIDENING = 0.7, 1.1
"""At each try, the factors for the size and the rim of a group that is in pieces."""

_GRAVITY_OF_ROOT, _SPARSE_DEGREE = 0.65, 4.0
"""The root's gravity is the first over the mean degree, or over the second if that is more."""

_BETWEEN_COMPONENTS = 0.5
"""The share of it that is left in a disconnected graph, whose parts should stand apart."""

_TETHER = 1.5
"""A node's gravity grows by this many times the stiffness that pulls it out of its group."""

_NODE_RIM, _GROUP_RIM, _RIM_OF_ROOT_SIZE = 0.65, 0.6, 0.1
"""The room around a body. That of a group grows with the square root of its size."""


class _Springs(NamedTuple):
    ends: Ints
    stiffness: Floats
    gravity: Floats  # for each body: the stiffness that ties each of its nodes to the parent
    inertia: Floats  # for each node: more than the stiffness on it, which keeps steps stable


class _Motion(NamedTuple):
    force: Floats
    velocity: Floats
    pull: Floats  # for each body


def layout_groups(edges: Edges, grouping: Grouping, seed: int) -> Floats:
    """A place for each node, centred and within ±1. A heavier edge pulls harder."""
    n, groups = grouping.of_rows.shape[1], len(grouping.parent)
    if n < 2:
        return np.zeros((n, 2))
    edges = _simple(edges, n)
    bodies = _bodies(grouping)
    springs = _springs(edges, bodies, grouping.depth)
    xy = bodies.centre[groups:]
    xy[:] = math.sqrt(n) * first_layout(edges.ends, n, np.random.default_rng(seed))
    cells = new_cells(n)
    motion = _Motion(np.zeros((n, 2)), np.zeros((n, 2)), np.zeros_like(bodies.centre))
    longest_steps = np.geomspace(math.sqrt(n) / 2, _SHORTEST_STEP, _ROUNDS * _STEPS)
    free, colliding = np.split(longest_steps.reshape(_ROUNDS, _STEPS), [_FREE_ROUNDS])

    def relax(rounds: Floats, sweeps: int) -> None:
        sort_children(bodies)
        for i, longest in enumerate(rounds, 1):
            threads.checkpoint()
            sort_cells(cells, xy)
            _relax(bodies, cells, springs, motion, longest, sweeps, i == len(rounds))

    relax(free, 0)
    relax(colliding, _SWEEPS)
    for _ in range(_MOST_TRIES):
        is_broken = broken_groups(_upright(xy), grouping)
        if not is_broken.any():
            break
        _tighten(bodies, grouping, is_broken)
        relax(np.full((1, _STEPS), _SETTLING_STEP, dtype=np.float64), _SWEEPS)
    return _upright(xy)


def _tighten(bodies: Bodies, grouping: Grouping, is_chosen: Flags) -> None:
    """Shrink some groups about their centres, and widen their rims."""
    groups = len(grouping.parent)
    xy = bodies.centre[groups:]
    for home in grouping.of_rows[::-1]:
        moves = is_chosen[home]
        centres = bodies.centre[home[moves]]
        xy[moves] = centres + _SHRINKING * (xy[moves] - centres)
    bodies.rim[:groups][is_chosen] *= _WIDENING


def _simple(edges: Edges, n: int) -> Edges:
    """One edge between two nodes, and none that is a loop or has no weight."""
    kept = (edges.weights > 0) & (edges.ends[:, 0] != edges.ends[:, 1])
    ends, weights = np.sort(edges.ends[kept], axis=1), edges.weights[kept]
    pairs, pair = np.unique(ends[:, 0] * n + ends[:, 1], return_inverse=True)
    shares = np.maximum(weights / weights.max(initial=0.0), _LIGHTEST)
    return Edges(np.column_stack(np.divmod(pairs, n)), np.bincount(pair, shares).astype(float))


def _bodies(grouping: Grouping) -> Bodies:
    home = grouping.of_rows.max(axis=0)
    sizes = grouping.sizes().astype(np.float64)
    sizes[0] = len(home)
    parent = np.append(grouping.parent, home)
    mass = np.append(sizes, np.ones(len(home)))
    group_rims = _GROUP_RIM + _RIM_OF_ROOT_SIZE * np.sqrt(sizes)
    rim = np.append(group_rims, np.full(len(home), _NODE_RIM, dtype=np.float64))
    return bodies_of(parent, len(sizes), mass, rim)


def _springs(edges: Edges, bodies: Bodies, depth: Ints) -> _Springs:
    groups = len(bodies.offsets) - 1
    ends, home = edges.ends, bodies.parent[groups:]

    def sum_at_nodes(values: Floats) -> Floats:
        return np.bincount(ends.ravel(), values.repeat(2), len(home)).astype(np.float64)

    stiffness = np.sqrt(edges.weights)  # so that light edges still count
    relief = sum_at_nodes(stiffness) ** _HUB_RELIEF
    stiffness /= relief[ends].prod(axis=1)
    if len(ends):
        stiffness *= _STIFFNESS / sum_at_nodes(stiffness).mean()
    leaves_group = home[ends[:, 0]] != home[ends[:, 1]]
    stiffness[leaves_group] *= _BETWEEN_GROUPS

    gravity = _gravity(ends, bodies, depth)
    gravity[groups:] += _TETHER * sum_at_nodes(stiffness * leaves_group) * (home != 0)
    inertia = 1 + sum_at_nodes(stiffness) + gravity[groups:]
    return _Springs(ends, stiffness, gravity, inertia)


def _gravity(ends: Ints, bodies: Bodies, depth: Ints) -> Floats:
    groups = len(bodies.offsets) - 1
    n = len(bodies.parent) - groups
    holds_groups = np.bincount(bodies.parent[1:groups], minlength=groups + n) > 0
    gravity = np.full(groups + n, _GRAVITY, dtype=np.float64)
    gravity[groups:] += _GRAVITY_PER_LEVEL * np.clip(depth[bodies.parent[groups:]] - 1, 0, 4)

    # The stronger the groups are tied within, the more space is left between them.
    mean_degree = 2 * len(ends) / n
    of_root = _GRAVITY_OF_ROOT / max(mean_degree, _SPARSE_DEGREE)
    if components(ends, n).any():
        of_root *= _BETWEEN_COMPONENTS
    is_top = bodies.parent == 0
    gravity[is_top] = np.where(holds_groups[is_top], _GRAVITY, of_root)
    return gravity


@lean_kernel
def _relax(
    bodies: Bodies,
    cells: Cells,
    springs: _Springs,
    motion: _Motion,
    longest_steps: Floats,
    sweeps: int,
    is_last: bool,
) -> None:
    groups = len(bodies.offsets) - 1
    xy = bodies.centre[groups:]
    for step in range(len(longest_steps)):
        repel(cells, xy, motion.force)
        _attract(springs, xy, motion.force)
        _gather(bodies, springs.gravity, motion)
        _advance(xy, motion, springs.inertia, longest_steps[step])
        if sweeps > 0:
            exactly = is_last and step == len(longest_steps) - 1
            separate(bodies, _LAST_SWEEPS if exactly else sweeps, exactly)


@routine
def _attract(springs: _Springs, xy: Floats, force: Floats) -> None:
    for edge in range(len(springs.ends)):
        one, other = springs.ends[edge, 0], springs.ends[edge, 1]
        for axis in range(2):
            pull = springs.stiffness[edge] * (xy[other, axis] - xy[one, axis])
            force[one, axis] += pull
            force[other, axis] -= pull


@routine
def _gather(bodies: Bodies, gravity: Floats, motion: _Motion) -> None:
    """Draw each body to its parent's centre. The parent takes the recoil, so it is not moved."""
    find_centres(bodies)
    parent, centre, mass, pull = bodies.parent, bodies.centre, bodies.mass, motion.pull
    groups = len(bodies.offsets) - 1
    for axis in range(2):
        pull[0, axis] = 0.0
        for body in range(1, len(parent)):
            above = parent[body]
            pull[body, axis] = gravity[body] * (centre[above, axis] - centre[body, axis])
            pull[above, axis] -= pull[body, axis] * mass[body] / mass[above]
        for body in range(1, len(parent)):
            pull[body, axis] += pull[parent[body], axis]
            if body >= groups:
                motion.force[body - groups, axis] += pull[body, axis]


@routine
def _advance(xy: Floats, motion: _Motion, inertia: Floats, longest: float) -> None:
    force, velocity = motion.force, motion.velocity
    for node in range(len(xy)):
        dx = _MOMENTUM * velocity[node, 0] + force[node, 0] / inertia[node]
        dy = _MOMENTUM * velocity[node, 1] + force[node, 1] / inertia[node]
        share = longest / max(math.sqrt(dx * dx + dy * dy), longest)
        velocity[node, 0], velocity[node, 1] = share * dx, share * dy
        xy[node, 0] += share * dx
        xy[node, 1] += share * dy


def _upright(xy: Floats) -> Floats:
    """With its longer axis level, as figures are wider than they are high."""
    xy = xy - xy.mean(axis=0)
    _, axes = np.linalg.eigh(xy.T @ xy)
    xy = xy @ axes[:, ::-1]
    return xy / np.abs(xy).max()
