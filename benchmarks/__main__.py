"""Run the benchmarks, print them with their targets, and write the figures into the manual."""

import argparse
import re
from pathlib import Path

from benchmarks import datasets, distributed, harness, startup
from benchmarks.curves import graph_layouts, outlines
from benchmarks.hierarchy import euclidean, graphs, hyperbolic, natural, scaling, tops, zooms
from benchmarks.zones import (
    assignment,
    bisection,
    multilevel,
    optima,
    replanning,
    rules,
    subdivision,
)

SECTIONS = {
    "hardware": harness.hardware,
    "plane-quality": euclidean.quality,
    "plane-speed": euclidean.speed,
    "effort": euclidean.efforts,
    "scaling": scaling.all_shapes,
    "startup": startup.first_and_later_runs,
    "natural-agreement": natural.agreement,
    "natural-spaces": natural.other_spaces,
    "natural-cities": tops.cities,
    "natural-cost": natural.cost,
    "natural-speed": natural.speed,
    "within-groups": tops.groups,
    "outline-quality": outlines.quality,
    "outline-speed": outlines.speed,
    "zoom-quality": zooms.quality,
    "zoom-speed": zooms.speed,
    "zone-quality": bisection.quality,
    "zone-speed": bisection.speed,
    "district-quality": multilevel.quality,
    "district-speed": multilevel.speed,
    "optima": optima.cuts,
    "shares": rules.shares,
    "several-loads": rules.several_loads,
    "depot-quality": assignment.quality,
    "depot-speed": assignment.speed,
    "depot-seeds": assignment.seeds,
    "replanning-quality": replanning.quality,
    "replanning-speed": replanning.speed,
    "land": subdivision.pieces,
    "graph-quality": graphs.quality,
    "graph-speed": graphs.speed,
    "gaps-and-ties": graphs.gaps_and_ties,
    "some-nodes": graphs.some_nodes,
    "graph-layouts": graph_layouts.against_springs,
    "searches": graphs.searches,
    "hyperbolic-quality": hyperbolic.quality,
    "hyperbolic-speed": hyperbolic.speed,
    "hyperbolic-curves": hyperbolic.curves,
    "dask-zones": distributed.zones,
    "dask-footprints": distributed.footprints,
    "dask-pants": distributed.pants,
}


def main():
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--data", type=Path, default=datasets.folder, help="the public data sets")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"unknown sections {sorted(unknown)}; use {', '.join(SECTIONS)}")
    datasets.folder, page = arguments.data, harness.DOCS / "benchmarks.md"
    for name in arguments.sections or SECTIONS:
        tables = "\n\n".join(SECTIONS[name]())
        print(f"{name}\n\n{tables}\n", flush=True)
        before, _, after = re.split(f"<!-- /?{name} -->", page.read_text("utf-8"))
        figures = harness.without_targets(tables)
        page.write_text(f"{before}<!-- {name} -->\n{figures}\n<!-- /{name} -->{after}", "utf-8")


if __name__ == "__main__":
    main()
