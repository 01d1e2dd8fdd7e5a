"""Disjoint outlines for a hierarchy in a flat chart."""
