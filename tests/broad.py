"""The tests that get the marker `broad`: few and quick, yet they reach every part of the engine.

They are listed by name and in one place, so that the breadth and the cost of the whole can be seen.
"""

BROAD = {
    # Every kernel, and exact agreement with the usual way to compile
    "test_every_feature_compiles_in_the_chosen_way",
    "test_every_way_to_compile_gives_the_same_bits",
    "test_each_twin_gives_the_same_bits",
    # Hierarchies and their curves
    "test_costs_are_hull_perimeters",
    "test_exact_is_the_optimum_and_the_bound_is_below_it",
    "test_trivial_inputs",
    "test_any_lattice_points_give_pants",
    "test_poles_and_edges_of_the_map",
    "test_ties_and_collinear_sites",
    "test_the_methods_are_in_order",
    "test_only_some_nodes_of_any_multigraph",
    "test_recognition_follows_the_definition",
    "test_any_groups_on_a_lattice",
    "test_any_tree_on_a_lattice",
    # Zones
    "test_awkward_points_are_all_kept_and_exactly_delaunay",
    "test_a_limit_is_met_or_refused",
    "test_districts_are_connected_and_even",
    "test_bricks_enclaves_and_copies",
    "test_the_bound_is_the_linear_programs",
    "test_new_rows_get_a_zone_and_are_no_moves",
    "test_any_squares",
}
