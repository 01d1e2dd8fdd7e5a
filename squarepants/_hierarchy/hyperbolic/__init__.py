"""Hierarchies of sites in the hyperbolic plane."""
