"""Fit a power diagram, so that its cells hold given shares of some land and are round.

Each round clips the land to every cell, moves each site to the centroid of its land, as Lloyd's
method does, and takes a step of Newton's method on the weights. A diagram's *score* is

    L (1 + e) + 4 e² √A

where L is the length of the borders on land, A the land's area, and e the largest relative error
in a cell's area. Less is better.
"""

import math

import numpy as np

from squarepants._runtime.jit import kernel, routine
from squarepants._structures.arrays import Floats
from squarepants._zones.subdivision.power_diagram import (
    TAG,
    Land,
    PowerDiagram,
    X,
    Y,
    build_cell,
    measure_cell,
)

_OVERSHOOT = 1.6
"""Sites move this many times as far as their centroids, in all but the first and last rounds."""

_WEIGHT = 2
"""The column after a site's coordinates."""


@kernel
def relax(land: Land, diagram: PowerDiagram, shares: Floats, moves: int, settles: int) -> float:
    """Move the sites for `moves` rounds, and only the weights for `settles`. Return the score."""
    total = length = error = 0.0
    for iteration in range(moves + settles + 1):
        total = length = error = 0.0
        for i in range(len(shares)):
            build_cell(diagram, i)
            measure_cell(land, diagram, i)
            total += diagram.areas[i]
        for i in range(len(shares)):
            error = max(error, abs(diagram.areas[i] / (shares[i] * total) - 1))
            for side in range(diagram.sides[i]):
                length += diagram.lengths[i, side] / 2
        if iteration == moves + settles or (iteration >= moves and error < 1e-12):
            break
        if iteration >= moves:
            pace = 0.0
        elif 2 < iteration < moves - 2 and error < 0.5:
            pace = _OVERSHOOT
        else:
            pace = 1.0
        _newton_step(diagram, shares, total, pace)
        for i in range(len(shares)):
            diagram.sites[i, X] += pace * diagram.drifts[i, X]
            diagram.sites[i, Y] += pace * diagram.drifts[i, Y]
            if diagram.areas[i] <= 1e-12 * total:
                _reseed(land, diagram, i)
    return (length + 1e-9) * (1 + error) + 4 * error**2 * math.sqrt(abs(total))


@kernel
def hill_climb(
    land: Land, diagram: PowerDiagram, shares: Floats, perturbations: Floats, best: Floats
) -> float:
    """The roundest cells need not have the shortest borders. Keep each perturbation that helps.

    They move one site after another. `best` is room for the sites and their weights.
    """
    best_score, k = np.inf, len(shares)
    for trial in range(len(perturbations) + 1):
        score = relax(land, diagram, shares, 0, 2)
        for i in range(k):
            if score < best_score or trial == 0:
                best[i, X], best[i, Y] = diagram.sites[i, X], diagram.sites[i, Y]
                best[i, _WEIGHT] = diagram.weights[i]
            diagram.sites[i, X], diagram.sites[i, Y] = best[i, X], best[i, Y]
            diagram.weights[i] = best[i, _WEIGHT]
        best_score = min(best_score, score)
        if trial < len(perturbations):
            diagram.sites[trial % k, X] += perturbations[trial, X]
            diagram.sites[trial % k, Y] += perturbations[trial, Y]
    return best_score


@routine
def _newton_step(diagram: PowerDiagram, shares: Floats, total: float, pace: float) -> None:
    """Change the weights. A side moves by that change over twice the distance of its sites.

    It allows for the sites' coming move at this `pace`, or else sites and weights would chase each
    other. The diagram's lengths are overwritten by the Jacobian: the area that a side sweeps for a
    unit of weight.
    """
    k, sites, steps, jacobian = len(shares), diagram.sites, diagram.steps, diagram.lengths
    for i in range(k):
        steps[i] = 0.0
        for side in range(diagram.sides[i]):
            j = max(int(diagram.cells[i, side, TAG]), 0)
            distance = math.hypot(sites[j, X] - sites[i, X], sites[j, Y] - sites[i, Y])
            jacobian[i, side] = max(diagram.lengths[i, side], 0.0) / (2 * distance + 1e-300)
            for axis in range(2):
                drift = diagram.drifts[i, axis] + diagram.drifts[j, axis]
                toward = sites[j, axis] - sites[i, axis]
                diagram.areas[i] += pace * jacobian[i, side] * drift * toward
    # Successive over-relaxation solves the linear system.
    for _ in range(min(2 * k, 40)):
        for i in range(k):
            deficit, diagonal = shares[i] * total - diagram.areas[i], 1e-9
            for side in range(diagram.sides[i]):
                j = max(int(diagram.cells[i, side, TAG]), 0)
                deficit += jacobian[i, side] * steps[j]
                diagonal += jacobian[i, side]
            steps[i] += 1.5 * (deficit / (1.001 * diagonal) - steps[i])
    # No cell may be stepped over.
    damping = 1.0
    for i in range(k):
        swept, diagonal = 0.0, 0.0
        for side in range(diagram.sides[i]):
            j = max(int(diagram.cells[i, side, TAG]), 0)
            swept += jacobian[i, side] * abs(steps[j] - steps[i])
            diagonal += jacobian[i, side]
        if diagonal > 0:
            damping = min(damping, max(diagram.areas[i], shares[i] * total) / (swept + 1e-300))
        else:
            steps[i] = max(min(steps[i], total / k), -total / k)
    for i in range(k):
        diagram.weights[i] += damping * steps[i]


@routine
def _reseed(land: Land, diagram: PowerDiagram, i: int) -> None:
    """A cell with no land starts again at the nearest shore, just strong enough to hold some."""
    sites, weights = diagram.sites, diagram.weights
    nearest, least = 0, np.inf
    for v in range(len(land.xy)):
        squared_distance = (land.xy[v, X] - sites[i, X]) ** 2 + (land.xy[v, Y] - sites[i, Y]) ** 2
        if squared_distance < least:
            nearest, least = v, squared_distance
    sites[i, X] = land.xy[nearest, X] + 1e-6 * (i + 1)
    sites[i, Y] = land.xy[nearest, Y]
    weights[i] = -np.inf
    for j in range(len(weights)):
        if j != i:
            squared_distance = (sites[j, X] - sites[i, X]) ** 2 + (sites[j, Y] - sites[i, Y]) ** 2
            weights[i] = max(weights[i], weights[j] - squared_distance / 2)
