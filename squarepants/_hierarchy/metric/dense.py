"""Metric spaces known only through their distances: a matrix, a SciPy metric, or a function."""

import copy
import math
from abc import abstractmethod
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from squarepants._geometry.hyperbolic.models import refuse_beyond_rim, size_of
from squarepants._hierarchy.metric import prim
from squarepants._hierarchy.metric.space import MOST_TIES, Metric, Sets, approach
from squarepants._runtime import threads
from squarepants._runtime.messages import warn
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges, components
from squarepants._structures.groups import Groups, groups_of
from squarepants._validation.aliases import MetricLike, Observations, Real
from squarepants._validation.coordinates import refuse
from squarepants._validation.options import check_curvature

_BLOCK = 160
"""The most points whose distances are ever held at once."""

_TOLERANCE = 1e-6
"""The asymmetry, relative to the largest distance, that is put down to float32's roundoff."""


def read_metric(X: Observations, metric: MetricLike, curvature: float) -> "DenseMetric":
    is_ball = isinstance(metric, str) and metric == "poincare"
    check_curvature(curvature, is_ball, metric)
    if is_ball:
        return _PoincareBall(X, curvature)
    if callable(metric):
        return _FunctionMetric(X, metric)
    if not isinstance(metric, str):
        raise TypeError(
            f"metric must be 'precomputed', a SciPy name or a function, not {metric!r}."
        )
    return _MatrixMetric(X) if metric == "precomputed" else _ScipyMetric(X, metric)


class DenseMetric(Metric):
    """Point i of the space is observation ``observations[i]``."""

    observations: Ints
    tree: Edges | None = None

    def __len__(self) -> int:
        return len(self.observations)

    @abstractmethod
    def _compare(self, these: Ints, those: Ints) -> Floats:
        """The matrix of distances between two lists of observations."""

    def between(self, these: Ints, those: Ints) -> Floats:
        these, those = self.observations[these], self.observations[those]
        distances = self._compare(these, those)
        distances[these[:, None] == those] = 0.0
        _check_distances(distances, these, those)
        return distances

    def spanning_forest(self) -> Edges:
        if self.tree is None:
            self.tree = self._span(np.arange(len(self), dtype=np.int64))
        return self.tree

    def _span(self, members: Ints) -> Edges:
        """Prim's algorithm, with one row of distances at a time."""
        count = max(len(members) - 1, 0)
        ends = np.column_stack([members[1:], members[:1].repeat(count)])
        gaps = np.full(count, np.inf)
        newest = members[:1]
        for outside in range(count, 0, -1):
            threads.checkpoint()
            row = self.between(newest, ends[:outside, 0])[0]
            nearer = np.flatnonzero(row < gaps[:outside])
            gaps[nearer], ends[nearer, 1] = row[nearer], newest[0]
            swap = [int(gaps[:outside].argmin()), outside - 1]
            ends[swap], gaps[swap] = ends[swap[::-1]], gaps[swap[::-1]]
            newest = ends[outside - 1, :1]
        return Edges(ends, gaps)

    def spanning_trees(self, groups: Groups) -> Edges:
        position, ends, weights = np.empty(len(self), np.int64), [], []
        for lo, hi in pairwise(groups.offsets):
            position[groups.rows[lo:hi]] = np.arange(lo, hi, dtype=np.int64)
            tree = self._span(groups.rows[lo:hi])
            ends.append(position[tree.ends])
            weights.append(tree.weights)
        return Edges(np.concatenate(ends), np.concatenate(weights))

    def between_groups(self, labels: Ints, count: int) -> Floats:
        return approach(groups_of(labels), self.between)

    def pairs_within(self, distance: float) -> Ints | None:
        everyone = np.arange(len(self), dtype=np.int64)
        pairs = []
        for point in range(1, len(self)):
            threads.checkpoint()
            near = np.flatnonzero(
                self.between(everyone[point : point + 1], everyone[:point])[0] <= distance
            )
            if len(near) > MOST_TIES:
                return None
            pairs += [(other, point) for other in near.tolist()]
        return np.array(pairs, np.int64)

    def without_duplicates(self) -> tuple[Metric, Ints]:
        ends, weights = self.spanning_forest()
        everyone = np.arange(len(self), dtype=np.int64)
        same = weights == 0
        # Without the triangle inequality, points at distance 0 need not be interchangeable.
        for edge in np.flatnonzero(same):
            one, other = self.between(ends[edge], everyone)
            same[edge] = np.allclose(one, other, rtol=1e-12, atol=0)
        site_of = components(ends[same], len(self))
        sites = copy.copy(self)
        sites.observations = self.observations[np.unique(site_of, return_index=True)[1]]
        sites.tree = Edges(site_of[ends[~same]], weights[~same])
        return sites, site_of

    def tree_lengths(self, sets: Sets, *, patient: bool = True) -> Floats:
        count = len(sets.start)
        if count == 0:
            return np.empty(0)
        first, last = sets.start.min(), sets.stop.max()
        points, local = np.unique(sets.members[first:last], return_inverse=True)
        if len(points) <= _BLOCK:
            block = self.between(points, points)
            ends, owner = prim.small_trees(
                block, prim.MATRIX, Sets(local, sets.start - first, sets.stop - first)
            )
            return np.bincount(owner, block[ends[:, 0], ends[:, 1]], count).astype(np.float64)
        if count == 1:
            return self._span(points).weights.sum(keepdims=True)
        halves = sets.part(0, count // 2), sets.part(count // 2, count)
        return np.concatenate([self.tree_lengths(half) for half in halves])


def _check_distances(distances: Floats, these: Ints, those: Ints) -> None:
    if distances.size and not (distances.min() >= 0 and distances.max() < np.inf):
        i, j = np.argwhere(~(np.isfinite(distances) & (distances >= 0)))[0]
        raise ValueError(
            f"The distance between points {these[i]} and {those[j]} is {distances[i, j]}. "
            "Distances must be finite and not negative; mend or drop those points."
        )


class _MatrixMetric(DenseMetric):
    def __init__(self, X: Observations) -> None:
        from scipy.spatial.distance import squareform

        matrix = _as_floats(X)
        if matrix.ndim == 1 and math.isqrt(8 * len(matrix) + 1) ** 2 == 8 * len(matrix) + 1:
            matrix = squareform(matrix)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise ValueError(
                "A precomputed metric is a square or condensed matrix, not of shape "
                f"{matrix.shape}. For observations, name a metric, such as metric='euclidean'."
            )
        self.observations = np.arange(len(matrix), dtype=np.int64)
        slack = _TOLERANCE * matrix.max(initial=0)
        matrix[(matrix < 0) & (matrix >= -slack)] = 0.0
        _check_distances(matrix, self.observations, self.observations)
        far_from_itself = matrix.diagonal() > slack
        if far_from_itself.any():
            i = far_from_itself.argmax()
            raise ValueError(
                f"The distance from point {i} to itself is {matrix[i, i]}, not 0. "
                "If these are similarities, convert them to distances."
            )
        for i, row in enumerate(matrix):
            asymmetric = abs(row[:i] - matrix[:i, i]) > slack
            if asymmetric.any():
                j = asymmetric.argmax()
                raise ValueError(
                    f"The matrix is asymmetric: X[{i}, {j}] is {row[j]} but X[{j}, {i}] is "
                    f"{matrix[j, i]}. Make it symmetric, for example with (X + X.T) / 2."
                )
            row[:i] = matrix[:i, i]
        self._matrix = matrix

    def _compare(self, these: Ints, those: Ints) -> Floats:
        return self._matrix[these[:, None], those]


class _ScipyMetric(DenseMetric):
    def __init__(self, X: Observations, name: str) -> None:
        self._rows = _as_observations(X, name)
        self._name = name
        self.observations = np.arange(len(self._rows), dtype=np.int64)
        # SciPy would estimate these anew from each pair of lists.
        self._options: dict[str, Floats] = {}
        if name.lower() in ("seuclidean", "se", "s"):
            self._options["V"] = self._rows.var(axis=0, ddof=1)
        elif name.lower() in ("mahalanobis", "mahal", "mah"):
            self._options["VI"] = _inverse_covariance(self._rows)
        try:
            self._compare(self.observations[:1], self.observations[:1])
        except ValueError as error:
            raise ValueError(
                f"Cannot use metric {name!r} ({error}). Use 'precomputed', a function, or a name "
                "that scipy.spatial.distance.cdist knows, such as 'euclidean' or 'cityblock'."
            ) from error

    def _compare(self, these: Ints, those: Ints) -> Floats:
        from scipy.spatial.distance import cdist

        return cdist(self._rows[these], self._rows[those], self._name, **self._options)


def _inverse_covariance(rows: Floats) -> Floats:
    spread = rows.std(axis=0) if len(rows) > rows.shape[1] else np.zeros(1)
    if not np.isfinite(rows).all():
        raise ValueError("X has NaN or infinite values; mend or drop those rows.")
    # On the correlations, so that columns in very different units are not mistaken for this.
    has_constant_column = (spread <= 1e-14 * abs(rows).max(axis=0, initial=0)).any()
    if has_constant_column or np.linalg.cond(np.atleast_2d(np.corrcoef(rows.T))) > 1e12:
        raise ValueError(
            "The Mahalanobis distance is undefined, because the covariance matrix is singular: a "
            "column is constant or follows from others, or there are too few rows. Drop such "
            "columns, or use metric='seuclidean'."
        )
    return np.linalg.inv(np.atleast_2d(np.cov(rows.T))).T


class _PoincareBall(_ScipyMetric):
    def __init__(self, X: Observations, curvature: float) -> None:
        self._size = size_of(curvature)
        rows = _as_observations(X, "poincare") / self._size
        refuse(~np.isfinite(rows).all(axis=1), "has a NaN or infinite value", "Drop such rows.")
        self._depth = 1 - (rows * rows).sum(axis=1)
        refuse_beyond_rim(self._depth)
        self._rows = rows
        self._name = "sqeuclidean"
        self._options = {}
        self.observations = np.arange(len(rows), dtype=np.int64)

    def _compare(self, these: Ints, those: Ints) -> Floats:
        squares = super()._compare(these, those) / np.outer(self._depth[these], self._depth[those])
        return 2 * self._size * np.arcsinh(np.sqrt(squares))


class _FunctionMetric(DenseMetric):
    def __init__(self, X: Observations, function: Callable[[Any, Any], Real]) -> None:
        # Costs are measured later, when the caller's own data may have changed.
        self._items = list(np.array(X) if hasattr(X, "__array__") else copy.deepcopy(list(X)))
        self._function, self.observations = function, np.arange(len(self._items), dtype=np.int64)
        # Comparing every pair both ways would double the time, so only successive ones are.
        steps = np.array(
            [(function(a, b), function(b, a)) for a, b in pairwise(self._items)], float
        )
        there, back = steps.reshape(-1, 2).T
        slack = _TOLERANCE * np.nanmax(there, initial=0)
        asymmetric = ~np.isclose(there, back, rtol=_TOLERANCE, atol=slack, equal_nan=True)
        if asymmetric.any():
            i = asymmetric.argmax()
            raise ValueError(
                f"The metric is asymmetric: it is {there[i]} from point {i} to {i + 1}, but "
                f"{back[i]} back. Make it symmetric, for example by taking the mean of both ways."
            )

    def _compare(self, these: Ints, those: Ints) -> Floats:
        items = self._items
        distances = np.zeros((len(these), len(those)))
        square = np.array_equal(these, those)
        for row, i in enumerate(these.tolist()):
            others = those[:row] if square else those
            distances[row, : len(others)] = [
                self._function(items[i], items[j]) for j in others.tolist()
            ]
        return distances + distances.T if square else distances


def _as_observations(X: Observations, name: str) -> Floats:
    rows = _as_floats(X)
    if rows.ndim != 2:
        raise ValueError(f"X must have one observation a row, not shape {rows.shape}.")
    if (
        len(rows) == rows.shape[1] > 2
        and rows.any()
        and not rows.diagonal().any()
        and np.allclose(rows, rows.T)
    ):
        warn(
            f"X is square and symmetric with a zero diagonal, like a distance matrix, but metric="
            f"{name!r} reads its rows as observations. For distances, use metric='precomputed'."
        )
    return rows


def _as_floats(X: Observations) -> Floats:
    """A private copy, since costs are measured later."""
    try:
        if np.iscomplexobj(X):
            raise TypeError("it is complex")
        return np.array(X, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"X must be a dense array of real numbers ({error}). For other objects, pass a "
            "function as metric; for a sparse graph, use networkx.hierarchical_mst_clustering."
        ) from error
