"""Passes over the partitions of a Dask frame, which bring back only what the engine asks for."""

from collections.abc import Callable, Hashable
from typing import TypeAlias, TypeVar

import dask
import dask.dataframe as dd
import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from dask.dataframe.utils import make_meta
from dask.delayed import Delayed

from gpd_squarepants._columns import read_column
from gpd_squarepants._frames import UNLABELLED, geometry_of, located_rows, warn_if_lost
from gpd_squarepants.typing import Frame
from squarepants._adapter_api import DistributedRows, Options
from squarepants.typing import Floats

_LOAD = "_squarepants_load"
_FAN_IN = 8

DaskFrame: TypeAlias = dd.DataFrame | dd.Series
DaskLoad: TypeAlias = Hashable | dd.Series | None
"""A column's name, or a lazy Series."""

Answer = TypeVar("Answer")
Look: TypeAlias = Callable[[Floats, pd.Series | None, Floats | None], Answer]
"""A function of a partition's points, loads and bounding boxes."""


class Partitions(DistributedRows):
    """The first pass warns of rows with no location, and of their fate."""

    def __init__(
        self,
        frame: DaskFrame,
        load: DaskLoad,
        space: str | None,
        fate: str = UNLABELLED,
        *,
        any_shape: bool = False,
    ) -> None:
        meta = make_meta(frame)
        self._fate, self._warned = fate, False
        self.blank = located_rows(meta, space)
        self.space, self._any_shape = self.blank.space, any_shape
        if Options(space=self.space).hyperbolic:
            raise ValueError(
                "Hyperbolic spaces have no zones, which Dask needs. Compute the frame first."
            )
        self.datum, self._load = self.blank.point_set.datum, load
        if isinstance(load, dd.Series):
            frame, self._load = as_frame(frame).assign(**{_LOAD: load}), _LOAD
        elif load is not None and not pd.api.types.is_scalar(load):
            raise TypeError("For a Dask frame, load is one column's name, or a Dask Series.")
        else:
            read_column(meta, load, self.blank.rows, "load")
        # dask-geopandas reads every column of a file all the same, unless it was given `columns`.
        if load is None:
            wanted = geometries(frame)
        else:
            wanted = frame[[geometry_of(make_meta(frame)).name, self._load]]
        self._parts = wanted.to_delayed()

    def __len__(self) -> int:
        return len(self._parts)

    def _tasks(self, look: Look[Answer]) -> list[Delayed]:
        return [
            dask.delayed(_look)(part, look, self._load, self.space, self._any_shape)
            for part in self._parts
        ]

    def each(self, look: Look[Answer]) -> list[Answer]:
        answers, rows, located = zip(*dask.compute(*self._tasks(look)), strict=True)
        if not self._warned:
            warn_if_lost(sum(rows) - sum(located), sum(rows), self._fate)
        self._warned = True
        return list(answers)

    def folded(self, look: Look[Answer], merge: Callable[[list[Answer]], Answer]) -> Answer:
        tasks = [task[0] for task in self._tasks(look)]
        while len(tasks) > 1:
            groups = (tasks[start : start + _FAN_IN] for start in range(0, len(tasks), _FAN_IN))
            tasks = [dask.delayed(merge)(group) for group in groups]
        return tasks[0].compute()


def _look(
    part: Frame, look: Look[Answer], load: Hashable, space: str, any_shape: bool
) -> tuple[Answer, int, int]:
    points = located_rows(part, space, any_shape=any_shape)
    boxes = None
    if points.extended:
        boxes = shapely.bounds(np.asarray(geometry_of(part).array)[points.rows])
    with points.naming_rows():
        answer = look(points.xy, read_column(part, load, points.rows, "load"), boxes)
    return answer, len(part), len(points.rows)


def geometries(frame: DaskFrame) -> dd.Series:
    return frame if isinstance(frame, dd.Series) else frame[make_meta(frame).active_geometry_name]


def as_frame(frame: DaskFrame) -> dd.DataFrame:
    if isinstance(frame, dd.DataFrame):
        return frame
    return frame.map_partitions(_framed, meta=_framed(make_meta(frame)))


def _framed(series: gpd.GeoSeries) -> gpd.GeoDataFrame:
    return series.rename("geometry").to_frame().set_geometry("geometry")
