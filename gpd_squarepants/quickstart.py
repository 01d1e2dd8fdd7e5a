"""Draw the pants decomposition of real airports: ``python -m gpd_squarepants.quickstart``."""

import geopandas as gpd
import pandas as pd

from squarepants._runtime.messages import require


def main() -> None:
    """Write airports.png and airports.gpkg to the current folder."""
    airports = pd.DataFrame(require("airportsdata", extra="quickstart").load("IATA").values())
    airports = airports.query("country == 'US' and 24 < lat < 50 and -125 < lon < -66")
    gdf = gpd.GeoDataFrame(airports, geometry=gpd.points_from_xy(airports.lon, airports.lat), crs=4326)

    tree = gdf.to_crs(5070).sqp.hierarchy()
    curves = tree.pants()
    curves.to_file("airports.gpkg", layer="pants")

    figure = require("matplotlib.figure", extra="quickstart").Figure(figsize=(12, 7.6))
    tree.plot(ax=figure.add_axes((0, 0, 1, 1))).set_axis_off()
    figure.savefig("airports.png", dpi=130)

    print(tree)
    print(f"Wrote {len(curves):,} curves to airports.gpkg, and their picture to airports.png.")


if __name__ == "__main__":
    main()
