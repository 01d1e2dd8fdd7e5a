"""Disjoint outlines in the hyperbolic plane."""
