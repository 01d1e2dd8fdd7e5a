"""The geometries: each reads its points, and measures, splits and draws its sites."""
