"""Read what a caller gives for each row: a column's name, a Series, a mapping or a sequence."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gpd_squarepants._frames import named
from gpd_squarepants.typing import Frame
from squarepants._adapter_api import Keys, warn_of_lost_labels
from squarepants.typing import Ints, SupportsArray


def read_column(
    frame: Frame, given: Any, rows: Ints, option: str, missing: Hashable | None = None
) -> Any:
    """The values of some rows. A row that a mapping lacks has the value `missing`."""
    if given is None:
        return None
    columns = getattr(frame, "columns", ())
    if isinstance(given, Hashable) and not isinstance(given, range) and given in columns:
        given = frame[given]
    elif isinstance(given, str) and given in frame.index.names:
        given = frame.index.get_level_values(given)
    elif pd.api.types.is_scalar(given):
        raise ValueError(
            f"{option}={given!r} is not a column. Give a value for each row, or one of: "
            f"{', '.join(map(repr, columns)) or 'none'}."
        )
    if isinstance(given, Mapping):
        if unknown := [label for label in given if label not in frame.index]:
            raise ValueError(
                f"{option} has the key {unknown[0]!r}, which is not in the frame's index."
            )
        given = [given.get(label, missing) for label in frame.index]
    given = _aligned(frame, given, option)
    if not hasattr(given, "__len__") or isinstance(given, set | frozenset):
        raise TypeError(f"{option} must be a column, a Series, a mapping or a list, not {given!r}.")
    if len(given) != len(frame):
        raise ValueError(
            f"{option} must have one {'number' if option == 'load' else 'value'} for each of the "
            f"{len(frame):,} rows, not {len(given):,}."
        )
    if isinstance(given, list | tuple):
        given = np.fromiter(given, object, len(given))
    return given.iloc[rows] if hasattr(given, "iloc") else _indexable(given)[rows]


def _indexable(given: SupportsArray) -> np.ndarray | pd.Index:
    return given if hasattr(given, "factorize") else np.asanyarray(given)


def _aligned(frame: Frame, given: Any, option: str) -> Any:
    if not isinstance(given, pd.Series | pd.DataFrame) or given.index.equals(frame.index):
        return given
    if not given.index.is_unique:
        raise ValueError(
            f"{option} has another index than the frame, with repeated labels, so it cannot be "
            f"aligned. Pass {option}.to_numpy() to go by position."
        )
    if len(given) and len(frame) and not frame.index.isin(given.index).any():
        raise ValueError(
            f"{option} shares no index label with the frame, so it cannot be aligned. Pass "
            f"{option}.to_numpy() to go by position."
        )
    if option in ("current", "fixed", "together", "by") and isinstance(given, pd.Series):
        _warn_of_lost_entries(frame, given, option)
    return given.reindex(frame.index)


def _warn_of_lost_entries(frame: Frame, given: pd.Series, option: str) -> None:
    lost = given.index[given.notna().to_numpy() & ~given.index.isin(frame.index)].tolist()
    if lost:
        unmatched = frame.index[~frame.index.isin(given.index)].unique().tolist()
        warn_of_lost_labels(lost, unmatched, option)


def tidy_groups(values: pd.Index) -> pd.Index:
    """One column of `by`, read as the engine reads names. If it is tidy, it is returned itself."""
    keys = Keys.read(values, len(values), "by", missing_is_group=True)
    if len(keys.names) == values.nunique():
        return values
    tidy = pd.Index(named(keys.codes, keys.names), name=values.name, tupleize_cols=False)
    return tidy.astype(values.dtype) if isinstance(values, pd.CategoricalIndex) else tidy


def read_loads(frame: Frame, load: Any, rows: Ints) -> Any:
    """One load, or several: by a list of names, as a frame, or as an array with a column each."""
    if isinstance(load, list | tuple) and _are_names(frame, load):
        if len(set(load)) < len(load):
            raise ValueError(f"load must list each load once, not {load}.")
        return {name: read_column(frame, name, rows, "load") for name in load}
    if isinstance(load, list | tuple) and load and pd.api.types.is_list_like(load[0]):
        load = np.array(load, object)
    return read_column(frame, load, rows, "load", 0)


def _are_names(frame: Frame, load: Sequence[Hashable]) -> bool:
    columns = getattr(frame, "columns", ())
    if not all(isinstance(name, Hashable) for name in load) or tuple(load) in columns:
        return False
    if len(load) != len(frame):
        return all(isinstance(name, str) or name in columns for name in load)
    return all(isinstance(name, str) and name in columns for name in load)
