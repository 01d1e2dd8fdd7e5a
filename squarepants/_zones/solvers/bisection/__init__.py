"""Zones as the top of a hierarchy of straight cuts."""
