"""Zones: rows divided into parts of given loads, under a planner's rules."""
