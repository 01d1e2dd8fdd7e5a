"""Assignment: zones around given depots, with the least sum of load × distance."""
