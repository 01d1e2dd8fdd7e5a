"""Zones and pants of rows that lie in many parts, and are never all in one place."""
