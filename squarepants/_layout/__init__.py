"""Places for the nodes of a graph, at which its groups can be outlined."""
