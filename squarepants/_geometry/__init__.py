"""Distances, hulls and nearest neighbours, with a folder for each geometry."""
