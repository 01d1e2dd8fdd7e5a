"""Bisectable trees: one vertex, or two bisectable trees of equal size joined by an edge."""
