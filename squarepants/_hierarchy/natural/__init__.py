"""The top of a hierarchy that follows the gaps and thin places of the data."""
