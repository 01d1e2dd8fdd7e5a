"""Outlines on a map of longitude and latitude."""
