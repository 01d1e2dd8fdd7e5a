"""Matplotlib pictures of arrays: Shapely geometries, coordinates and trees.

Matplotlib is optional and slow to load, so it is imported only inside the functions that draw.
"""
