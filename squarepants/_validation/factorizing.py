"""Number the distinct values of a column, in order of appearance. A missing value gets −1."""

from collections.abc import Collection, Hashable

import numpy as np

from squarepants._structures.arrays import Ints
from squarepants._validation.spellings import is_missing, plain


def factorize(values: Collection[Hashable]) -> tuple[Ints, list[Hashable]]:
    """Each row's code, and each code's value."""
    if hasattr(values, "factorize"):
        codes, found = values.factorize()
        return np.asarray(codes, np.int64), _plain_values(found.tolist())
    if not isinstance(values, np.ndarray):
        return _of_objects(values)
    if values.dtype.kind not in "iubfmMU" or np.ma.is_masked(values):
        return _of_objects(values.tolist())
    array = np.ascontiguousarray(values)
    if array.dtype.kind == "U":
        return _of_texts(array)
    codes, first_rows = _of_numbers(array)
    found = array[first_rows]
    return codes, list(found) if array.dtype.kind in "mM" else found.tolist()


def _of_objects(values: Collection[Hashable]) -> tuple[Ints, list[Hashable]]:
    code_of: dict[Hashable, int] = {}
    codes = np.array([code_of.setdefault(value, len(code_of)) for value in values], np.int64)
    present = [type(value) is str or not is_missing(value) for value in code_of]
    renumbered = np.where(present, np.cumsum(present, dtype=np.int64) - 1, -1)
    found = [value for value, kept in zip(code_of, present, strict=True) if kept]
    return renumbered[codes], _plain_values(found)


def _of_texts(texts: np.ndarray) -> tuple[Ints, list[Hashable]]:
    """Hashes sort much faster than texts do. Should two collide, a dictionary takes over."""
    width = texts.dtype.itemsize // 4
    letters = texts.view(np.uint32).reshape(len(texts), width)
    factors = np.random.default_rng(0).integers(0, 2**64, width, np.uint64)
    codes, first_rows = _of_numbers(np.einsum("ij,j->i", letters, factors))
    found = texts[first_rows]
    if not np.array_equal(found[codes], texts):
        return _of_objects(texts.tolist())
    return codes, found.tolist()


def _of_numbers(values: np.ndarray) -> tuple[Ints, Ints]:
    """Each row's code, and each code's first row. Integers that lie close need no sorting."""
    rows = len(values)
    if rows and values.dtype.kind == "i" and int(values.max()) - int(values.min()) <= 2 * rows:
        slots = values.astype(np.int64) - int(values.min())
    else:
        slots = np.unique(values, return_inverse=True)[1]
    first_in_slot = np.full(slots.max(initial=-1) + 1, rows, np.int64)
    np.minimum.at(first_in_slot, slots, np.arange(rows, dtype=np.int64))
    first_rows = np.sort(first_in_slot[first_in_slot < rows])
    first_rows = first_rows[~np.isnan(values[first_rows])]
    code_of_slot = np.full(len(first_in_slot), -1, np.int64)
    code_of_slot[slots[first_rows]] = np.arange(len(first_rows), dtype=np.int64)
    return code_of_slot[slots], first_rows


def _plain_values(values: list[Hashable]) -> list[Hashable]:
    if set(map(type, values)) <= {str, int, float}:
        return values
    return [plain(value) for value in values]
