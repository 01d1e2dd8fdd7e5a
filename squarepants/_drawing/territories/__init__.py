"""The polygons of zones: outlines that never touch, and territories that tile a region."""
