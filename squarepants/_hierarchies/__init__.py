"""Hierarchies behind the scenes: the choice of method, and the tree with its cuts and curves."""
