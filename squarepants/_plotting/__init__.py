"""Matplotlib pictures of arrays: Shapely geometries, coordinates and trees.

Matplotlib is optional and slow to load, so it is imported only when something is drawn.
"""
