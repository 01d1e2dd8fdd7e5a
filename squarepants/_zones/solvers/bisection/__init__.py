"""Recursive bisection: zones as the top of a hierarchy of straight cuts."""
