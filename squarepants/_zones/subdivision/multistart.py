"""Fit power diagrams to a parcel from several random starts."""

from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._structures.arrays import Floats
from squarepants._zones.subdivision.lloyd import hill_climb, relax
from squarepants._zones.subdivision.parcel import Parcel
from squarepants._zones.subdivision.power_diagram import Land, PowerDiagram, new_diagram


class DiagramEffort(NamedTuple):
    sites: int  # in all the diagrams that are tried
    most_starts: int
    moves: int  # rounds of Lloyd's method
    perturbations: int  # for each site, if there are few


EFFORTS = {
    "low": DiagramEffort(8, 2, 8, 0),
    "medium": DiagramEffort(100, 3, 10, 8),
    "high": DiagramEffort(1500, 60, 100, 200),
}

SETTLES = 6
"""The rounds in which only the weights change."""

_MOST_PERTURBED = 16
"""Among more sites than this, the shore matters little and round cells are best."""


class ScoredDiagram(NamedTuple):
    score: float
    diagram: PowerDiagram


def fit_diagrams(
    parcel: Parcel, land: Land, shares: Floats, anchors: Floats | None, effort: DiagramEffort
) -> list[ScoredDiagram]:
    """Best first. Given `anchors`, the sites start near those."""
    k, random = len(shares), np.random.default_rng(0)
    count = min(max(effort.sites // k, 1), effort.most_starts)
    starts = parcel.scatter(count * k, random).reshape(count, k, 2)
    if anchors is not None:
        starts = anchors + (starts - anchors) * 0.05
    fitted = []
    for sites in starts:
        threads.checkpoint()
        diagram = new_diagram(land, sites)
        score = relax(land, diagram, shares, effort.moves + k // 4, SETTLES)
        if np.isfinite(score):
            fitted.append(ScoredDiagram(score, diagram))
    fitted.sort(key=lambda fit: fit.score)
    if fitted and effort.perturbations and k <= _MOST_PERTURBED and len(parcel.parts) == 1:
        climbed = _climbed(land, fitted[0].diagram, shares, effort.perturbations * k, random)
        if climbed.score < 0.995 * fitted[0].score:
            fitted.insert(0, climbed)
    return fitted


def _climbed(
    land: Land, start: PowerDiagram, shares: Floats, trials: int, random: np.random.Generator
) -> ScoredDiagram:
    """A copy of a diagram, after ever smaller perturbations."""
    diagram = new_diagram(land, start.sites)
    diagram.weights[:] = start.weights
    sizes = np.sqrt(start.areas.mean()) * np.linspace(0.3, 0.03, trials)
    perturbations = random.normal(size=(trials, 2)) * sizes[:, None]
    hill_climb(land, diagram, shares, perturbations, np.empty((len(shares), 3)))
    return ScoredDiagram(relax(land, diagram, shares, 0, SETTLES), diagram)
