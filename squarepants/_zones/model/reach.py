"""max_distance: which depots are in *reach* of each row, and the errors for rows that have none."""

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.errors import InfeasibleError
from squarepants._runtime.messages import with_unit
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._zones.geometry.distances import lengths_between
from squarepants._zones.model.depots import Depots, refuse_unserved
from squarepants._zones.model.instance import Instance
from squarepants._zones.model.problem import Problem

_PAIRS_AT_ONCE = 1 << 18

_ROUNDOFF = 1e-12
"""The share by which a distance may pass the limit, as a sum of decimal lengths does."""

_ARC_ERROR = 0.1
"""On the globe, `Distances` understate a geodesic by less than this share. Of one that is shorter
than the diameter, the share falls with the square of the length."""


def within_reach(instance: Instance, depots: Depots, max_distance: float) -> Depots:
    """The depots, with the pairs that are too far apart marked."""
    if max_distance == np.inf:
        return depots
    rows, count = instance.rows, len(depots.distances.depots)
    limit = max_distance * (1 + _ROUNDOFF)
    too_far, nearest = np.empty((rows, count), np.bool_), np.empty(rows)
    step = max(_PAIRS_AT_ONCE // count, 1)
    for start in range(0, rows, step):
        threads.checkpoint()
        chunk = np.arange(start, min(start + step, rows), dtype=np.int64)
        lengths = _lengths_from(instance, depots, chunk, limit)
        too_far[chunk], nearest[chunk] = lengths > limit, lengths.min(axis=1)
    too_far[nearest == np.inf] = False  # nodes with no load and no way there, which may go anywhere
    unserved = (nearest > limit) & (nearest < np.inf)
    if unserved.any():
        unit = "" if instance.graph or instance.places is None else instance.places.datum.unit
        first, farthest = nearest[unserved.argmax()], nearest[unserved].max()
        third_digit = 10 ** (np.floor(np.log10(farthest)) - 2)
        enough = np.ceil(farthest / third_digit) * third_digit
        refuse_unserved(
            instance,
            unserved,
            f"is {with_unit(first, unit)} from its nearest depot, beyond "
            f"max_distance={max_distance:g}",
            f"Raise it to {enough:g} or more, add a depot, or leave out what is so remote.",
            proven=True,
        )
    return depots._replace(too_far=too_far) if too_far.any() else depots


def _lengths_from(instance: Instance, depots: Depots, rows: Ints, limit: float) -> Floats:
    """Rows × depots. They are the true ones wherever that could decide which side of the limit."""
    distances, places = depots.distances, instance.places
    lengths = distances.between(rows[:, None], np.arange(len(distances.depots), dtype=np.int64))
    if distances.diameter == 0 or places is None:
        return lengths
    error = limit * _ARC_ERROR * min(limit / distances.diameter, 1) ** 2
    in_doubt = abs(lengths - limit) <= error + 1e-3  # and a millimetre, for roundoff
    unserved = np.flatnonzero(lengths.min(axis=1) > limit)
    in_doubt[unserved, lengths[unserved].argmin(axis=1)] = True  # the error quotes these
    row, depot = np.nonzero(in_doubt)
    lengths[row, depot] = lengths_between(places.xy[rows[row]], depots.xy[depot], places.datum)
    return lengths


def check_reach(problem: Problem) -> None:
    """Each row has some depot in reach, but other rules may keep it from those."""
    too_far, names = problem.too_far, problem.names
    if too_far is None:
        return
    if (unserved := too_far.all(axis=1)).any():
        unit = int(unserved.argmax())
        fault = f"None of its depots is within max_distance of {names.unit(unit)}"
        remedy = "Raise max_distance, or add a depot"
        if name := names.kept_together(unit):
            fault = (
                f"The rows of {name}, such as {names.unit(unit)}, must stay together, but no depot "
                "is within max_distance of them all"
            )
            remedy = "Let them part, or raise max_distance"
        raise InfeasibleError(f"{fault}. {remedy}.", proven=True)
    if problem.fixed is not None:
        _check_fixed(problem, problem.fixed, too_far)


def _check_fixed(problem: Problem, fixed: Ints, too_far: Flags) -> None:
    units = np.flatnonzero(fixed >= 0)
    units = units[too_far[units, fixed[units]]]
    if len(units) == 0:
        return
    names, unit = problem.names, int(units[0])
    which = names.unit(unit)
    if name := names.kept_together(unit):
        which += f", with the other rows of {name},"
    or_holds = " or holds its depot" if problem.neighbours is not None else ""
    raise InfeasibleError(
        f"The {which} is fixed to {names.zone(fixed[unit])}{or_holds}, but is farther from that "
        "depot than max_distance. Free it, or raise max_distance.",
        proven=True,
    )


def refuse_out_of_reach(problem: Problem, labels: Ints) -> None:
    """Whichever solver made the labels, none may break max_distance."""
    assert problem.distances is not None
    units = np.flatnonzero(problem.distances.out_of_reach(labels))
    if len(units):
        raise not_in_reach(problem, units)


def not_in_reach(problem: Problem, units: Ints) -> InfeasibleError:
    """For units that a search could not join to any depot in their reach."""
    more = f" ({len(units) - 1:,} more like it)" if len(units) > 1 else ""
    return InfeasibleError(
        f"No zones were found in which {problem.names.unit(int(units[0]))} is within max_distance "
        f"of its depot{more}. Each zone must hold together, and every way that was tried to a "
        "near depot leads out of its reach, or cuts another zone apart. Raise max_distance, or "
        "add a depot there.",
        proven=False,
    )
