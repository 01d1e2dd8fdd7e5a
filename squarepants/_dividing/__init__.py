"""A problem in, zones out."""
