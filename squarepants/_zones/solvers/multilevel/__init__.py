"""Districts: zones that are connected in a graph, with the least border."""
