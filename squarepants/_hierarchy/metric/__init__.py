"""The sum of subtree lengths, in any metric space."""
