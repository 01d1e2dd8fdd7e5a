"""What callers give: options, cuts and coordinates, each checked once."""
