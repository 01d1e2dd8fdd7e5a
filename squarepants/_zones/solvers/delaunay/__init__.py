"""Zones of points as districts of their Delaunay graph."""
