"""The data that an adapter hands over, each kind with what can be made of it."""
