"""The models of the hyperbolic plane, to and from polar coordinates (r, θ)."""

import math
from collections.abc import Callable

import numpy as np

from squarepants._structures.arrays import Floats
from squarepants._validation.aliases import PointsLike
from squarepants._validation.coordinates import as_coordinates, refuse

LARGEST_RADIUS = 150.0


def drawn_model(model: str) -> str:
    return "poincare" if model in ("polar", "hyperboloid") else model


def size_of(curvature: float) -> float:
    """The length that counts as 1 at curvature −1. It is the radius of the disk models."""
    return 1 / math.sqrt(-curvature)


def at_unit_curvature(points: PointsLike, model: str, curvature: float) -> Floats:
    """Every model shrinks as lengths do, but the half-plane, which looks the same at any scale."""
    remedy = "For a Poincaré ball of more dimensions, use cluster_metric(X, metric='poincare')."
    given = as_coordinates(points, 3 if model == "hyperboloid" else 2, remedy)
    if curvature == -1 or model == "halfplane":
        return given
    return given / ((size_of(curvature), 1.0) if model == "polar" else size_of(curvature))


def refuse_beyond_rim(depth: Floats) -> None:
    """`depth` is 1 − |x|², at curvature −1."""
    if depth.min(initial=0) < -1e-5:
        refuse(
            depth < -1e-5,
            "is outside the rim of the disk",
            "At curvature −c the rim has radius 1/√c; pass the embedding's curvature, such as "
            "curvature=-0.1.",
        )
    refuse(
        ~(depth > 0),
        "is on or outside the rim of the disk",
        "Far points round to the rim; give them as (r, θ) with space='polar', or move them inward.",
    )


def to_polar(points: PointsLike, model: str) -> tuple[Floats, Floats]:
    """Check points of a model, and return their radii and their angles in [−π, π)."""
    given = as_coordinates(points, 3 if model == "hyperboloid" else 2)
    x, y = given[:, -2], given[:, -1]
    with np.errstate(over="ignore", invalid="ignore"):  # such points are refused below
        r, angle = _READERS[model](given, x, y)
    refuse(
        ~(r <= LARGEST_RADIUS),
        f"is more than {LARGEST_RADIUS:g} from the origin, which float64 cannot work with",
        "Check that `space` names the right model, and check `curvature`.",
    )
    # One subtraction is exact, and np.mod would round a small negative angle to 2π.
    angle = np.where(abs(angle) > 3 * math.pi, np.fmod(angle, math.tau), angle)
    angle = angle - math.tau * (angle >= math.pi) + math.tau * (angle < -math.pi)
    return r + 0.0, np.where(r > 0, angle, 0.0)


def turned_for_precision(points: PointsLike, model: str) -> tuple[PointsLike, bool]:
    """The points, or the same half a turn round; and whether they were turned.

    The half-plane is precise near (0, 0), where its angles are near ±π and are not.
    """
    if model != "halfplane":
        return points, False
    z = as_coordinates(points) @ np.array([1, 1j])
    near_origin = (abs(z) < 1e-6).sum()
    near_infinity = (abs(z) > 1e6).sum()
    if (z.imag < 1e-100).any() or near_origin <= near_infinity:
        return points, False
    return (-1 / z)[:, None].view(np.float64), True


def _read_polar(_: Floats, r: Floats, angle: Floats) -> tuple[Floats, Floats]:
    refuse(r < 0, "has a negative radius", "The columns must be (r, θ), in that order.")
    return r, angle


def _read_disk(x: Floats, y: Floats, factor: int) -> tuple[Floats, Floats]:
    depth = _one_minus_squares(x, y)
    refuse_beyond_rim(depth)
    return factor * np.arcsinh(np.hypot(x, y) / np.sqrt(depth)), np.arctan2(y, x)


def _one_minus_squares(x: Floats, y: Floats) -> Floats:
    """1 − x² − y² without the cancellation that would blur every radius near the rim."""
    big, small = np.maximum(abs(x), abs(y)), np.minimum(abs(x), abs(y))
    total, errors = np.ones_like(x), np.zeros_like(x)
    for value in (big, small):
        scaled = value * (2.0**27 + 1)  # Veltkamp's split into halves whose products are exact
        high = scaled - (scaled - value)
        low, square = value - high, value * value
        errors -= ((high * high - square) + 2 * high * low) + low * low
        rest = total - square
        errors += (total - rest) - square
        total = rest
    return total + errors


def _read_halfplane(_: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    refuse(y <= 0, "is on or below the edge of the half-plane", "The model needs y > 0.")
    return radius_of(x, y), np.arctan2(-2 * x, x * x + (y - 1) * (y + 1))


def _read_hyperboloid(given: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    reach = np.hypot(x, y)
    refuse(
        ~(abs(given[:, 0] - np.hypot(1, reach)) <= 1e-5 * given[:, 0]),
        "is off the hyperboloid t² − x² − y² = 1, t > 0",
        "The columns must be (t, x, y), with t = √(1/c + x² + y²) at curvature −c.",
    )
    return np.arcsinh(reach), np.arctan2(y, x)


_READERS: dict[str, Callable[[Floats, Floats, Floats], tuple[Floats, Floats]]] = {
    "polar": _read_polar,
    "native": lambda _, x, y: (np.hypot(x, y), np.arctan2(y, x)),
    "poincare": lambda _, x, y: _read_disk(x, y, 2),
    "klein": lambda _, x, y: _read_disk(x, y, 1),
    "halfplane": _read_halfplane,
    "hyperboloid": _read_hyperboloid,
}


def half_plane(r: Floats, bearing: Floats) -> Floats:
    """The points at distance r from (0, 1), at bearings anticlockwise from straight down."""
    sinh = np.sinh(r)
    y = 1 / (np.exp(-r) + 2 * sinh * np.cos(bearing / 2) ** 2)
    # Far out, this form keeps the points of one ray in line, where roundoff would scatter them.
    short = np.exp(-r) * y
    far_x = np.tan(bearing / 2) * (1 - short)
    near_x = sinh * np.sin(bearing) * y
    x = np.where(short < 1e-3, far_x, near_x)
    return np.column_stack([x, y])


def radius_of(x: Floats, y: Floats) -> Floats:
    """The distance from (0, 1) in the half-plane."""
    return 2 * np.arcsinh(np.hypot(x, y - 1) / (2 * np.sqrt(y)))


def points_as_drawn(points: PointsLike, model: str, curvature: float) -> Floats:
    r, angle = to_polar(at_unit_curvature(points, model, curvature), model)
    if drawn_model(model) == model:
        return as_coordinates(points)
    reach = np.tanh(r / 2) * size_of(curvature)
    return np.column_stack([reach * np.cos(angle), reach * np.sin(angle)])
