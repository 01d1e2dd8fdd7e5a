"""The ellipsoid, on which lon/lat is measured."""
