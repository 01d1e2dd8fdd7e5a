"""How many zones a caller wants and how even, and the loads that are to be balanced."""

import itertools
import math
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from squarepants._inputs.checks import check_choice, check_integer, check_number
from squarepants._inputs.coordinates import refuse
from squarepants._inputs.options import EFFORTS
from squarepants._structures.arrays import Floats

DEFAULT_TOLERANCE = 0.02


@dataclass(frozen=True)
class Balance:
    """`squarepants.zones` describes each field."""

    k: Any = None
    tolerance: float | None = None
    min_load: float | None = None
    max_load: float | None = None
    effort: str | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        for name in ("tolerance", "min_load", "max_load"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, check_number(name, getattr(self, name), 0))
        if self.effort is not None:
            check_choice("effort", self.effort, EFFORTS)
        if self.tolerance is not None and self.bounded:
            raise ValueError("Give tolerance, or min_load and max_load in its place; not both.")
        if self.least > self.most:
            raise ValueError(f"min_load={self.least:g} is above max_load={self.most:g}; swap them.")
        if self.most == 0:
            raise ValueError("max_load must be above 0.")
        if not self.counts and self.least == 0 and self.most == math.inf:
            raise ValueError("Give k, or a min_load above 0, or a max_load.")

    @property
    def counts(self) -> tuple[int, ...]:
        """The number of zones at each level, coarsest first; none if the limits decide it."""
        if self.k is None:
            return ()
        given = self.k if isinstance(self.k, tuple | list) else [self.k]
        counts = tuple(check_integer("k", count, 1) for count in given)
        if not counts or any(b <= a or b % a for a, b in itertools.pairwise(counts)):
            raise ValueError(
                f"k={self.k!r} does not nest. Give the total at each level, each a larger multiple "
                "of the one before: (3, 12) is 3 regions of 4 zones."
            )
        return counts

    @property
    def bounded(self) -> bool:
        return self.min_load is not None or self.max_load is not None

    @property
    def least(self) -> float:
        return self.min_load or 0.0

    @property
    def most(self) -> float:
        return math.inf if self.max_load is None else self.max_load


def read_loads(load: Any, rows: int) -> Floats:
    """A private array of one finite, non-negative number for each row. None counts rows."""
    if load is None:
        return np.ones(rows)
    if isinstance(load, str):
        raise TypeError(f"load={load!r} names a column, but these points have none. Pass numbers.")
    given = np.asarray(load, object if isinstance(load, list | tuple) else None)
    if given.shape != (rows,):
        raise ValueError(
            f"load must have one number for each of the {rows:,} rows, not shape {given.shape}."
        )
    if given.dtype.kind in "fiub":
        loads = given.astype(np.float64)
    else:
        values = given.tolist() if given.dtype == object else [""] * rows
        loads = np.array(list(map(_as_load, values)), np.float64)
        missing = np.array([v is None or str(v) in ("<NA>", "nan") for v in values], np.bool_)
        remedy = "Convert the loads to numbers, for example with pandas.to_numeric."
        refuse(np.isnan(loads) & ~missing, "has a load that is not a number", remedy)
    if np.ma.is_masked(load):
        loads[np.ma.getmaskarray(load)] = np.nan
    refuse(np.isnan(loads), "has a missing load", "Fill in such loads, with 0 for none.")
    refuse(np.isinf(loads), "has an infinite load", "Mend or drop such rows.")
    refuse(loads < 0, "has a negative load", "Loads must be 0 or more; mend or drop such rows.")
    return loads + 0.0


def _as_load(value: Any) -> float:
    number = isinstance(value, numbers.Number | np.bool_) and not isinstance(value, complex)
    return float(value) if number else math.nan


def read_seed(seed: Any) -> int:
    return check_integer("seed", seed, 0)
