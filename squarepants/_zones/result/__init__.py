"""Finished zones on a map: who holds what, and which zone each place belongs to."""
