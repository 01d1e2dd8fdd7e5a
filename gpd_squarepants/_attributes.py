"""Summarise the rows of each cluster or zone, as `dissolve` does."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd

from gpd_squarepants.typing import AggFunc, Frame, GroupBy
from squarepants.typing import Ints


class Summary(NamedTuple):
    aggfunc: AggFunc | None = None
    numeric_only: bool = False
    by: GroupBy | None = None  # as in `dissolve`, its columns are summarised only if they are named


def attributes_of(frame: Frame) -> pd.DataFrame:
    """The columns that hold no geometry."""
    if isinstance(frame, pd.Series):
        return pd.DataFrame(index=frame.index)
    return pd.DataFrame(frame).loc[:, [dtype.name != "geometry" for dtype in frame.dtypes]]


def summarise(
    table: gpd.GeoDataFrame,
    frame: Frame,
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


class _NamedAggregation(NamedTuple):
    name: Hashable
    column: Hashable
    aggfunc: AggFunc


def _requests(
    data: pd.DataFrame, summary: Summary
) -> tuple[pd.DataFrame, list[AggFunc | _NamedAggregation]]:
    """The columns that are needed, and what to ask of their groups."""
    aggfunc = summary.aggfunc
    assert aggfunc is not None
    if not isinstance(aggfunc, dict):
        keys = summary.by if isinstance(summary.by, list) else [summary.by]
        data = data.drop(columns=[key for key in keys if isinstance(key, str)], errors="ignore")
        if summary.numeric_only:
            data = data.select_dtypes(["number", "bool", "boolean"], exclude="timedelta")
        return data, [aggfunc]
    named = [_as_named(name, how, data) for name, how in aggfunc.items()]
    plain = {name: how for (name, how), new in zip(aggfunc.items(), named, strict=True) if not new}
    wanted = list(dict.fromkeys([*plain, *(new.column for new in named if new)]))
    if unknown := [name for name in wanted if name not in data.columns]:
        raise ValueError(
            f"aggfunc names {unknown}, which the frame lacks. It has {data.columns.tolist()}."
        )
    # One list among them gives all their results tuple names, as in `dissolve`.
    if any(map(pd.api.types.is_list_like, plain.values())):
        return data[wanted], [plain, *filter(None, named)]
    requests: list[AggFunc | _NamedAggregation] = []
    for name, new in zip(aggfunc, named, strict=True):
        requests.append(new or _NamedAggregation(name, name, plain[name]))
    return data[wanted], requests


def _as_named(name: Hashable, how: Any, data: pd.DataFrame) -> _NamedAggregation | None:
    """Tell ``{"low": ("v", "min")}`` from ``{"v": ("min", "max")}``."""
    if isinstance(how, pd.NamedAgg):
        return _NamedAggregation(name, how.column, how.aggfunc)
    if not isinstance(how, tuple) or len(how) != 2:
        return None
    is_function = callable(how[0]) or hasattr(pd.Series([0]).groupby([0]), str(how[0]))
    if name not in data.columns or (how[0] in data.columns and not is_function):
        return _NamedAggregation(name, *how)
    return None


def _answer(
    groups: "pd.api.typing.DataFrameGroupBy", request: AggFunc | _NamedAggregation
) -> pd.DataFrame:
    if isinstance(request, _NamedAggregation):
        answer = groups.agg({request.column: request.aggfunc})
        return answer.set_axis(pd.Index([request.name], tupleize_cols=False), axis=1)
    try:
        return groups.agg(request)
    except TypeError as error:
        raise TypeError(
            f"aggfunc fails on a column ({error}). Pass numeric_only=True, or name the columns, as "
            "in aggfunc={'people': 'sum'}."
        ) from error


def _suffix(request: AggFunc | _NamedAggregation) -> str:
    how = request.aggfunc if isinstance(request, _NamedAggregation) else request
    return how if isinstance(how, str) else "agg"
