"""Benchmarks of zones."""
