"""Run the benchmarks, print them with their targets, and write the figures into the manual."""

import argparse
import re
from pathlib import Path

from benchmarks import (
    datasets,
    depots,
    districts,
    graphs,
    harness,
    hyperbolic,
    land,
    optima,
    plane,
    replanning,
    rules,
    scaling,
    scattered,
    startup,
    zones,
)

SECTIONS = {
    "hardware": harness.hardware,
    "plane-quality": plane.quality,
    "plane-speed": plane.speed,
    "effort": plane.efforts,
    "scaling": scaling.all_shapes,
    "startup": startup.first_and_later_runs,
    "zone-quality": zones.quality,
    "zone-speed": zones.speed,
    "district-quality": districts.quality,
    "district-speed": districts.speed,
    "optima": optima.cuts,
    "shares": rules.shares,
    "several-loads": rules.several_loads,
    "depot-quality": depots.quality,
    "depot-speed": depots.speed,
    "replanning-quality": replanning.quality,
    "replanning-speed": replanning.speed,
    "land": land.pieces,
    "graph-quality": graphs.quality,
    "graph-speed": graphs.speed,
    "gaps-and-ties": graphs.gaps_and_ties,
    "some-nodes": graphs.some_nodes,
    "searches": graphs.searches,
    "hyperbolic-quality": hyperbolic.quality,
    "hyperbolic-speed": hyperbolic.speed,
    "hyperbolic-curves": hyperbolic.curves,
    "dask-zones": scattered.zones,
    "dask-footprints": scattered.footprints,
    "dask-pants": scattered.pants,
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
