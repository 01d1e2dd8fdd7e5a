"""Hierarchies whose sibling hulls are disjoint, for sites in a flat chart."""
