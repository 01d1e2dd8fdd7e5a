"""Bare polygons in, pieces of given areas out."""
