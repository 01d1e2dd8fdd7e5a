"""The squarepants accessor for GeoPandas. Importing this puts ``.sqp`` on frames and series."""

import pandas as pd

from gpd_squarepants._accessor import Accessor
from gpd_squarepants._geohierarchy import GeoHierarchy
from gpd_squarepants._geozones import GeoZones

__all__ = ["Accessor", "GeoHierarchy", "GeoZones"]

pd.api.extensions.register_dataframe_accessor("sqp")(Accessor)
pd.api.extensions.register_series_accessor("sqp")(Accessor)
