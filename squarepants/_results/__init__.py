"""What callers get back, and the choice of the algorithm that makes it."""
