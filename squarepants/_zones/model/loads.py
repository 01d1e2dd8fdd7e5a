"""Read the loads that are to be balanced."""

import math
import numbers
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._validation.aliases import Loads
from squarepants._validation.coordinates import refuse


def read_loads(load: Loads | None, rows: int) -> tuple[Floats, list[Hashable] | None]:
    """A table of rows × loads, and the loads' names unless one was given alone."""
    if isinstance(load, Mapping) or hasattr(load, "columns"):
        columns = list(load.items())  # type: ignore[union-attr]
    elif (given := _as_array(load)).ndim == 2 and len(given) == rows:
        columns = list(enumerate(given.T))
    else:
        return read_load(load, rows)[:, None], None
    names = [name for name, _ in columns]
    if not names or len(set(names)) < len(names):
        raise ValueError(f"load must list one or more loads, each once, not {names}.")
    table = [read_load(values, rows, f"load {name!r}") for name, values in columns]
    return np.column_stack(table), names


def read_load(load: Loads | None, rows: int, what: str = "load") -> Floats:
    """A private array of one finite, non-negative number for each row. None counts rows."""
    if load is None:
        return np.ones(rows)
    if isinstance(load, str):
        raise TypeError(f"load={load!r} names a column, but these points have none. Pass numbers.")
    given = np.asarray(_as_array(load))
    if given.shape != (rows,):
        raise ValueError(
            f"{what} must have one number for each of the {rows:,} rows, not shape {given.shape}."
        )
    if given.dtype.kind in "fiub":
        loads = given.astype(np.float64)
    else:
        values = given.tolist() if given.dtype == object else [""] * rows
        loads = np.array(list(map(_as_load, values)), np.float64)
        missing = np.array([v is None or str(v) in ("<NA>", "nan") for v in values], np.bool_)
        remedy = "Convert the loads to numbers, for example with pandas.to_numeric."
        refuse(np.isnan(loads) & ~missing, f"has a {what} that is not a number", remedy)
    if isinstance(load, np.ma.MaskedArray):
        loads[np.ma.getmaskarray(load)] = np.nan
    refuse(np.isnan(loads), f"has a missing {what}", "Fill in such loads, with 0 for none.")
    refuse(np.isinf(loads), f"has an infinite {what}", "Mend or drop such rows.")
    refuse(loads < 0, f"has a negative {what}", "Loads must be 0 or more; mend or drop such rows.")
    return loads + 0.0  # which turns −0.0 into 0.0


def with_edge_loads(load: Loads | None, ends: Ints, amounts: Floats, rows: int) -> Loads:
    """Each end takes half. That adds to a single load, and is one more beside several."""
    halves = np.bincount(ends.ravel(), amounts.repeat(2) / 2, rows).astype(np.float64)
    if load is None:
        return halves
    table, names = read_loads(load, rows)
    if names is None:
        return table[:, 0] + halves
    return {**dict(zip(names, table.T, strict=True)), "edge_load": halves}


def _as_array(load: Loads | None) -> np.ndarray:
    return np.asanyarray(load, object if isinstance(load, list | tuple) else None)


def _as_load(value: Any) -> float:
    number = isinstance(value, numbers.Number | np.bool_) and not isinstance(value, complex)
    return float(value) if number else math.nan
