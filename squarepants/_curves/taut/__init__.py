"""Outlines of any nested groups of sites, which bend around each other and never touch."""
