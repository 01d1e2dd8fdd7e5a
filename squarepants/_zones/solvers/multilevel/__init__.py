"""Multilevel partitioning of a graph into connected zones. `solver` states the objective.

`v_cycle` drives the three phases, each in its file: `coarsening`, `initial_partition` and
`refinement`. Where those leave a bound violated, `exact_search` and `ruin_and_recreate` repair it.
"""
