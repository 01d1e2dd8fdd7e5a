"""Benchmarks of hierarchies."""
