"""The hyperbolic plane. All work is done in the upper half-plane; see `halfplane`."""
