"""Passes over the partitions of a Dask frame, which bring back only what the engine asks for."""

from collections.abc import Callable
from typing import Any

import dask
import dask.dataframe as dd
import pandas as pd
from dask.dataframe.utils import make_meta

from gpd_squarepants._frames import UNLABELLED, geometry_of, located_rows, read_load, warn_if_lost
from squarepants._bridge import MODELS, Floats, alone

_LOAD = "_squarepants_load"
_FAN_IN = 8


class Partitions:
    """The engine's `Parts`. The first pass warns of rows with no location, and of their fate."""

    def __init__(self, frame: Any, load: Any, space: str | None, fate: str = UNLABELLED) -> None:
        meta, self._fate, self._warned = make_meta(frame), fate, False
        self.blank = located_rows(meta, space)
        if self.blank.space in MODELS:
            raise ValueError(
                "Hyperbolic spaces have no zones, which Dask needs. Compute the frame first."
            )
        self.datum, self._load = self.blank.datum, load
        if isinstance(load, dd.Series):
            frame, self._load = as_frame(frame).assign(**{_LOAD: load}), _LOAD
        elif load is not None and not pd.api.types.is_scalar(load):
            raise TypeError("For a Dask frame, load is the name of a column, or a Dask Series.")
        else:
            read_load(meta, load, self.blank.rows)
        # Only these columns are then read from files.
        wanted = (
            geometries(frame)
            if load is None
            else frame[[geometry_of(make_meta(frame)).name, self._load]]
        )
        self._parts = wanted.to_delayed()

    def __len__(self) -> int:
        return len(self._parts)

    def _tasks(self, look: Callable[[Floats, Any], Any]) -> list[Any]:
        return [
            dask.delayed(_look)(part, look, self._load, self.blank.space) for part in self._parts
        ]

    def each(self, look: Callable[[Floats, Any], Any]) -> list[Any]:
        answers, rows, located = zip(*dask.compute(*self._tasks(look)), strict=True)
        if not self._warned:
            warn_if_lost(sum(rows) - sum(located), sum(rows), self._fate)
        self._warned = True
        return list(answers)

    def folded(self, look: Callable[[Floats, Any], Any], merge: Callable[[list[Any]], Any]) -> Any:
        tasks = [task[0] for task in self._tasks(look)]
        while len(tasks) > 1:
            groups = (tasks[start : start + _FAN_IN] for start in range(0, len(tasks), _FAN_IN))
            tasks = [dask.delayed(merge)(group) for group in groups]
        return tasks[0].compute()


def _look(
    part: Any, look: Callable[[Floats, Any], Any], load: Any, space: str
) -> tuple[Any, int, int]:
    points = located_rows(part, space)
    with alone(), points.naming_rows():
        return look(points.xy, read_load(part, load, points.rows)), len(part), len(points.rows)


def geometries(frame: Any) -> Any:
    return frame if isinstance(frame, dd.Series) else frame[make_meta(frame).active_geometry_name]


def as_frame(frame: Any) -> Any:
    if isinstance(frame, dd.DataFrame):
        return frame
    return frame.map_partitions(_framed, meta=_framed(make_meta(frame)))


def _framed(series: Any) -> Any:
    return series.rename("geometry").to_frame().set_geometry("geometry")
