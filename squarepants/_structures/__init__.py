"""Flat arrays for trees, graphs, heaps and groups. They know no geometry."""
