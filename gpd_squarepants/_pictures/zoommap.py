"""A web map whose clusters change with its zoom. The script beside this file draws them."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from importlib import resources
from typing import TYPE_CHECKING, NamedTuple, NotRequired, TypedDict

import numpy as np
import pandas as pd
import shapely

from gpd_squarepants._pictures import markup
from gpd_squarepants._pictures.webmap import Page, base_map, fit_view, layer_name, own_style
from gpd_squarepants.typing import Fields
from squarepants._adapter_api import Appearance, require, true_borders
from squarepants.typing import Floats, Ints

if TYPE_CHECKING:
    from folium import Map

folium = require("folium", extra="maps")
to_hex = require("matplotlib.colors", extra="maps").to_hex

_SPARE_DIGITS = 2  # of a coordinate, beyond the pixel's, so that outlines stay apart when enlarged
_LUMINANCE = (0.299, 0.587, 0.114, 0.0)


class ZoomContent(NamedTuple):
    table: pd.DataFrame  # of the clusters that are shown by the deepest zoom
    shapes: np.ndarray  # their outlines in WGS 84
    marks: Floats
    rows: pd.DataFrame  # the columns of the tree's leaves
    deepest: int
    left_out: int


class _Cluster(TypedDict):
    """What the script reads. A lone row has a marker and no outline."""

    first: int
    last: int
    size: int
    at: list[float]
    colour: str
    ink: str
    tip: str
    popup: NotRequired[str]
    box: NotRequired[list[float]]
    outline: NotRequired[Mapping[str, object]]
    borders: NotRequired[Mapping[str, object]]
    style: NotRequired[Mapping[str, str | float]]


def explore(content: ZoomContent, appearance: Appearance, page: Page) -> Map:
    clusters, deepest = _clusters(content, appearance, page), content.deepest
    m = base_map(page, has_tiles=True)
    name = "clusters"
    if left_out := content.left_out:
        name += f" (down to zoom {deepest}; {left_out:,} finer ones are left out)"
    layer = folium.FeatureGroup(layer_name(page, name)).add_to(m)
    alpha = 0.15 if appearance.alpha is None else appearance.alpha
    data = {"clusters": clusters, "deepest": deepest, "style": {"weight": 1, "fillOpacity": alpha}}
    script = resources.files(__package__).joinpath("zoommap.js").read_text("utf-8")
    arguments = f"{m.get_name()}, {layer.get_name()}, {json.dumps(data, separators=(',', ':'))}"
    _run_when_loaded(m, f"({script})({arguments});")
    if appearance.legend:
        m.get_root().html.add_child(folium.Element(_legend(appearance, len(content.rows))))
    if page.m is None:
        folium.LayerControl(collapsed=False).add_to(m)
        fit_view(m, content.shapes[:0], content.marks)
    return m


def _clusters(content: ZoomContent, appearance: Appearance, page: Page) -> list[_Cluster]:
    table, shapes, marks = content.table, content.shapes, content.marks
    colours = appearance.by_size(table["size"].to_numpy(), len(content.rows))
    tips = markup.tips(
        table.drop(columns=["min_zoom", "max_zoom", "parent", "lon", "lat"]), "cluster"
    )
    lone = table.index[table["size"] == 1].to_numpy()  # such a cluster's id is its leaf
    row_tips = _row_tips(content.rows, lone, page.tooltip, "tooltip")
    row_popups = _row_tips(content.rows, lone, page.popup, "popup") if page.popup else {}

    clusters = []
    for i, (cluster_id, record) in enumerate(
        zip(table.index, table.to_dict("records"), strict=True)
    ):
        pixel = 360 / (256 * 2 ** record["max_zoom"])
        digits = math.ceil(-math.log10(pixel)) + _SPARE_DIGITS
        cluster = _Cluster(
            first=record["min_zoom"],
            last=record["max_zoom"],
            size=record["size"],
            at=marks[i].round(digits).tolist(),
            colour=to_hex(colours[i]),
            ink="#000" if colours[i] @ _LUMINANCE > 0.55 else "#fff",
            tip=row_tips.get(cluster_id, tips[i]),
        )
        if cluster_id in row_popups:
            cluster["popup"] = row_popups[cluster_id]
        if record["size"] > 1:
            _add_outline(cluster, shapes[i], digits)
            if page.style_kwds:
                cluster["style"] = own_style(page, record)
        clusters.append(cluster)
    return clusters


def _row_tips(rows: pd.DataFrame, leaves: Ints, fields: Fields, option: str) -> dict[int, str]:
    columns = markup.chosen_columns(rows, fields, option)
    tips = markup.tips(columns.iloc[leaves], "row")
    return dict(zip(leaves.tolist(), tips, strict=True))


def _add_outline(cluster: _Cluster, shape: shapely.Geometry, digits: int) -> None:
    shape = shapely.transform(shape, lambda xy: xy.round(digits))
    cluster["outline"], cluster["box"] = shape.__geo_interface__, list(shape.bounds)
    if borders := true_borders(shape, 360.0):
        cluster["borders"] = borders.__geo_interface__


def _run_when_loaded(m: Map, code: str) -> None:
    """The code is the template's data, so that Jinja does not read its braces."""
    element = folium.Element('<script>addEventListener("load", () => { {{this.code}} });</script>')
    element.code = code
    m.get_root().html.add_child(element)


def _legend(appearance: Appearance, rows: int) -> str:
    sizes = 10 ** np.arange(len(str(rows)), dtype=np.int64)
    swatches = [to_hex(colour) for colour in appearance.by_size(sizes, rows)]
    return markup.legend("rows", list(zip(swatches, map("{:,}".format, sizes), strict=True)))
