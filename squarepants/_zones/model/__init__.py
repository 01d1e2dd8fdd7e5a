"""From a caller's arguments to one checked problem, and the evaluation of its solutions."""
