"""Loads in, balanced zones out: by straight cuts, or connected in a graph."""
