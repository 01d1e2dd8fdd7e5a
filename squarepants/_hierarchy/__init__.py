"""The paper's hierarchies: their algorithms by geometry, and the tree with its cuts and curves."""
