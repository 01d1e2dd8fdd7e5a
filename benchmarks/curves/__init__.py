"""Benchmarks of curves around given groups and trees."""
