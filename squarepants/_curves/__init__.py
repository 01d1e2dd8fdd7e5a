"""A tree in, curves out, with a folder for each geometry."""
