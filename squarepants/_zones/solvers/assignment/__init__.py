"""Zones around given depots: the least sum of load × distance."""
