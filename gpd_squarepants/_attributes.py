"""Summarise the rows of each cluster or zone, as `dissolve` does."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd

from squarepants._adapter_api import Ints


class Summary(NamedTuple):
    aggfunc: Any = None
    numeric_only: bool = False
    by: Any = None  # as in `dissolve`, its columns are summarised only if they are named


def attributes_of(frame: Any) -> pd.DataFrame:
    """The columns that hold no geometry."""
    if isinstance(frame, pd.Series):
        return pd.DataFrame(index=frame.index)
    return pd.DataFrame(frame).loc[:, [dtype.name != "geometry" for dtype in frame.dtypes]]


def summarise(
    table: gpd.GeoDataFrame,
    frame: Any,
    batches: Iterable[tuple[Ints, Ints]],
    summary: Summary,
    every: int = 0,
) -> None:
    """Add columns to a table. A batch holds rows of the frame, and the group of each.

    The groups that are below `every` and have no rows get missing values.
    """
    if summary.aggfunc is None:
        return
    data, requests = _requests(attributes_of(frame), summary)
    if len(data.columns) == 0:
        return
    groups = (data.take(rows).groupby(owner) for owner, rows in batches)
    answers = [[_answer(group, request) for request in requests] for group in groups]
    for request, parts in zip(requests, zip(*answers, strict=True), strict=True):
        answer = pd.concat(parts)
        if len(answer) < every:
            answer = answer.reindex(range(every))
        for i, name in enumerate(answer.columns.to_flat_index()):
            while name in (*table.columns, "cluster"):
                name = f"{name}_{_suffix(request)}"
            table.insert(len(table.columns) - 1, name, answer.iloc[:, i].array)


class _Named(NamedTuple):
    name: Any
    column: Any
    aggfunc: Any


def _requests(data: pd.DataFrame, summary: Summary) -> tuple[pd.DataFrame, list[Any]]:
    """The columns that are needed, and what to ask of their groups."""
    aggfunc = summary.aggfunc
    if not isinstance(aggfunc, dict):
        keys = summary.by if isinstance(summary.by, list) else [summary.by]
        data = data.drop(columns=[key for key in keys if isinstance(key, str)], errors="ignore")
        if summary.numeric_only:
            data = data.select_dtypes(["number", "bool", "boolean"], exclude="timedelta")
        return data, [aggfunc]
    named = [_named(name, how, data) for name, how in aggfunc.items()]
    plain = {name: how for (name, how), new in zip(aggfunc.items(), named, strict=True) if not new}
    wanted = list(dict.fromkeys([*plain, *(new.column for new in named if new)]))
    if unknown := [name for name in wanted if name not in data.columns]:
        raise ValueError(
            f"aggfunc names {unknown}, which the frame lacks. It has {data.columns.tolist()}."
        )
    # One list among them gives all their results tuple names, as in `dissolve`.
    if any(map(pd.api.types.is_list_like, plain.values())):
        return data[wanted], [plain, *filter(None, named)]
    return data[wanted], [
        new or _Named(name, name, aggfunc[name]) for name, new in zip(aggfunc, named, strict=True)
    ]


def _named(name: Any, how: Any, data: pd.DataFrame) -> _Named | None:
    """Tell ``{"low": ("v", "min")}`` from ``{"v": ("min", "max")}``."""
    if isinstance(how, pd.NamedAgg):
        return _Named(name, how.column, how.aggfunc)
    if not isinstance(how, tuple) or len(how) != 2:
        return None
    is_function = callable(how[0]) or hasattr(pd.Series([0]).groupby([0]), str(how[0]))
    if name not in data.columns or (how[0] in data.columns and not is_function):
        return _Named(name, *how)
    return None


def _answer(groups: Any, request: Any) -> pd.DataFrame:
    if isinstance(request, _Named):
        answer = groups.agg({request.column: request.aggfunc})
        return answer.set_axis(pd.Index([request.name], tupleize_cols=False), axis=1)
    try:
        return groups.agg(request)
    except TypeError as error:
        raise TypeError(
            f"aggfunc fails on a column ({error}). Pass numeric_only=True, or name the columns, as "
            "in aggfunc={'people': 'sum'}."
        ) from error


def _suffix(request: Any) -> str:
    how = request.aggfunc if isinstance(request, _Named) else request
    return how if isinstance(how, str) else "agg"
