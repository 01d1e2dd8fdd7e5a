"""The engine's public functions."""
