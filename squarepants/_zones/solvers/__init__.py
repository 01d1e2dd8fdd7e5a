"""A problem in, a solution out: a folder for each solver."""
