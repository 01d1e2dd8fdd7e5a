"""Sites in, a tree out, with a folder for each geometry."""
