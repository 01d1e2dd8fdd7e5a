"""The geometry that only zones need: neighbours, distances, borders and tiles."""
