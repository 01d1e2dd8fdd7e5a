"""Whether polylines cross, or come so near that roundoff could make them."""

from squarepants._curves.taut.spots import BLUR
from squarepants._curves.taut.triangles import distance_to_segment
from squarepants._runtime.jit import inlined, routine
from squarepants._structures.arrays import Floats


@routine
def meets_itself(arc: Floats) -> bool:
    for i in range(len(arc) - 3):  # noqa: SIM110
        if meet(arc[i : i + 2], arc[i + 2 :]):
            return True
    return False


@routine
def meet(one: Floats, other: Floats) -> bool:
    """Whether two polylines cross, or come within `BLUR`."""
    for i in range(len(one) - 1):
        for j in range(len(other) - 1):
            a, b, c, d = one[i], one[i + 1], other[j], other[j + 1]
            if _boxes_meet(a, b, c, d) and _segments_meet(a, b, c, d):
                return True
    return False


@inlined
def _boxes_meet(a: Floats, b: Floats, c: Floats, d: Floats) -> bool:
    for axis in range(2):
        if min(a[axis], b[axis]) > max(c[axis], d[axis]) + BLUR:
            return False
        if min(c[axis], d[axis]) > max(a[axis], b[axis]) + BLUR:
            return False
    return True


@routine
def _segments_meet(a: Floats, b: Floats, c: Floats, d: Floats) -> bool:
    if _straddles(a, b, c, d) and _straddles(c, d, a, b):
        return True
    nearest = min(_off(a, c, d), _off(b, c, d), _off(c, a, b), _off(d, a, b))
    return nearest <= BLUR


@inlined
def _straddles(a: Floats, b: Floats, c: Floats, d: Floats) -> bool:
    """Whether c and d lie on different sides of the line through a and b."""
    dx, dy = b[0] - a[0], b[1] - a[1]
    return (dx * (c[1] - a[1]) > dy * (c[0] - a[0])) != (dx * (d[1] - a[1]) > dy * (d[0] - a[0]))


@inlined
def _off(point: Floats, a: Floats, b: Floats) -> float:
    return distance_to_segment(point[0], point[1], a[0], a[1], b[0], b[1])
