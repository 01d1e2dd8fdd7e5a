"""Draw the pants decomposition of real airports: ``python -m gpd_squarepants.quickstart``."""

import geopandas as gpd
import pandas as pd

from squarepants._adapter_api import require


def load_airports() -> gpd.GeoSeries:
    """The airports of the contiguous United States that have an IATA code, in an Albers map."""
    table = pd.DataFrame(require("airportsdata", extra="quickstart").load("IATA").values())
    table = table.query("country == 'US' and 24 < lat < 50 and -125 < lon < -66")
    return gpd.GeoSeries.from_xy(table.lon, table.lat, crs=4326).to_crs(5070)


def main() -> None:
    """Write airports.png and airports.gpkg to the current folder."""
    tree = load_airports().sqp.hierarchy()
    curves = tree.pants()
    curves.to_file("airports.gpkg", layer="pants")

    figure = require("matplotlib.figure", extra="quickstart").Figure(figsize=(12, 7.6))
    tree.plot(ax=figure.add_axes((0, 0, 1, 1))).set_axis_off()
    figure.savefig("airports.png", dpi=130)

    print(tree)
    print(f"Wrote {len(curves):,} curves to airports.gpkg, and their picture to airports.png.")


if __name__ == "__main__":
    main()
