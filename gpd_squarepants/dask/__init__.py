"""Importing this puts ``.sqp`` on dask-geopandas frames and series."""

from squarepants._adapter_api import assign_points, require

require("dask_geopandas", extra="dask")

import dask.dataframe as dd  # noqa: E402
from dask.dataframe import extensions  # noqa: E402

import gpd_squarepants  # noqa: E402, F401
from gpd_squarepants.dask._accessor import DaskAccessor  # noqa: E402
from gpd_squarepants.dask._labels import DaskZones, lazy_labels  # noqa: E402

__all__ = ["DaskAccessor", "DaskZones"]

extensions.register_dataframe_accessor("sqp")(DaskAccessor)
extensions.register_series_accessor("sqp")(DaskAccessor)
assign_points.register(dd.DataFrame | dd.Series, lazy_labels)
