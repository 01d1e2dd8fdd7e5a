"""Draw a scene with folium."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from gpd_squarepants._attributes import attributes_of
from gpd_squarepants._pictures import markup
from squarepants._plotting.colours import Looks
from gpd_squarepants._pictures.placing import on_blank_plane, on_earth
from squarepants._plotting.scene import Scene, true_borders
from squarepants._adapter_api import Floats, require

folium = require("folium", extra="maps")
to_hex = require("matplotlib.colors", extra="maps").to_hex

_MOST_POINTS = 5000


class Page(NamedTuple):
    """The options that `GeoDataFrame.explore` has too."""

    m: Any
    tiles: Any
    attr: str | None
    name: str | None
    tooltip: Any
    popup: Any
    style_kwds: dict[str, Any] | None


class _Feature(NamedTuple):
    shape: Any
    tip: str
    popup: str
    style: dict[str, Any]


def explore(scene: Scene, looks: Looks, page: Page, frame: Any) -> Any:
    data = attributes_of(frame)
    columns = [markup.chosen_columns(data, getattr(page, o), o) for o in ("tooltip", "popup")]
    placed, m = on_earth(scene, centred=page.m is None), page.m
    shapes, xy = placed or on_blank_plane(scene)
    if m is None and placed:
        attr = page.attr and markup.credit(page.attr)
        m = folium.Map(tiles=page.tiles, attr=attr, control_scale=True)
    elif m is None:
        m = folium.Map(tiles=None, crs="Simple")
    colours = scene.colours(looks)
    _add_shapes(m, scene, shapes, colours, looks, page)
    rows = len(scene.points.rows)
    if 0 < rows <= _MOST_POINTS:
        _add_points(
            m, scene, xy[:rows], colours, page, *(c.iloc[scene.points.rows] for c in columns)
        )
    _add_marks(m, scene, xy[:rows], xy[rows:], colours, page)
    if looks.annotate:
        group = folium.FeatureGroup(_layer_name(page, "loads")).add_to(m)
        sizes = shapely.area(shapes[~shapely.is_empty(shapes)])
        for x, y, words in np.array(scene.captions(shapes), object)[np.argsort(-sizes)]:
            folium.Marker((y, x), icon=folium.DivIcon(markup.caption(words), (0, 0))).add_to(group)
        m.get_root().html.add_child(folium.Element(markup.thinning(m.get_name())))
    if looks.legend:
        m.get_root().html.add_child(folium.Element(_legend(scene, colours)))
    if page.m is None:
        folium.LayerControl(collapsed=False).add_to(m)
        if len(shapes) or len(xy):
            bounds = shapely.total_bounds(np.append(shapes, shapely.multipoints(xy)))
            m.fit_bounds(bounds.reshape(2, 2)[:, ::-1].tolist())
    return m


def _layer_name(page: Page, what: str) -> str:
    if page.name is None:
        return what
    return markup.text(page.name) + ("" if what in ("clusters", "zones") else f": {what}")


def _add_shapes(
    m: Any, scene: Scene, shapes: np.ndarray, colours: Floats, looks: Looks, page: Page
) -> None:
    table, nested = pd.DataFrame(scene.table.drop(columns="geometry")), scene.labels is None
    records = table.to_dict("records")
    if scene.assignment is None:
        table["cost"] = [scene.worded(cost) for cost in table["cost"]]
    tips, depths = markup.tips(table, "cluster" if scene.assignment is None else None), scene.depths
    fill = (0.02 if nested else 0.3) if looks.alpha is None else looks.alpha
    for depth in np.unique(depths):
        features = []
        for i in np.flatnonzero((depths == depth) & ~shapely.is_empty(shapes)):
            style = {"color": (colour := to_hex(colours[i])), "fillColor": colour}
            style |= {"weight": 1.5, "fillOpacity": fill} | _own_style(page, records[i])
            feature = _Feature(shapes[i], tips[i], tips[i], style)
            if lines := true_borders(shapes[i], 360.0):
                features.append(feature._replace(shape=lines, style=style | {"fill": False}))
                feature = feature._replace(style=style | {"stroke": False})
            features.append(feature)
        name = f"level {depth}" if nested else "clusters" if scene.assignment is None else "zones"
        if scene.note and depth == depths.max():
            name += f" ({scene.note})"
        if features:
            _layer(name, features, page).add_to(m)


def _own_style(page: Page, properties: dict[str, Any]) -> dict[str, Any]:
    style = dict(page.style_kwds or {})
    if function := style.pop("style_function", None):
        style |= function({"type": "Feature", "properties": properties})
    return {
        markup.text(key): markup.text(value) if isinstance(value, str) else value
        for key, value in style.items()
    }


def _add_points(
    m: Any,
    scene: Scene,
    xy: Floats,
    colours: Floats,
    page: Page,
    tips: pd.DataFrame,
    popups: pd.DataFrame,
) -> None:
    shades = np.array([to_hex(colour[:3] * 0.7) for colour in colours] + ["#999999"], object)
    fills = ["#222222"] * len(xy) if scene.labels is None else shades[scene.labels]
    styles = ({"weight": 0, "fillColor": fill, "fillOpacity": 0.9} for fill in fills)
    texts = markup.tips(tips, "row"), markup.tips(popups, "row")
    features = list(map(_Feature, shapely.points(xy), *texts, styles))
    radius = round(min(max(60 / math.sqrt(len(xy)), 1.2), 4.0), 1)
    _layer("points", features, page, folium.CircleMarker(radius=radius, fill=True)).add_to(m)


def _add_marks(
    m: Any, scene: Scene, xy: Floats, depots: Floats, colours: Floats, page: Page
) -> None:
    """The rows that moved, each with the zone that it left; and the depots."""
    moved, left = (own[:_MOST_POINTS] for own in scene.moves())
    if len(moved) and scene.labels is not None:
        table = {
            "moved from": list(map(str, left)),
            "to": list(map(scene.name, scene.labels[moved])),
        }
        tips = markup.tips(pd.DataFrame(table, scene.points.labels[moved]), "row")
        style = {"color": "#000000", "weight": 1.2, "fillOpacity": 0.0}
        features = [
            _Feature(p, tip, tip, style)
            for p, tip in zip(shapely.points(xy[moved]), tips, strict=True)
        ]
        name = "moved" if len(moved) < _MOST_POINTS else f"moved (first {_MOST_POINTS:,})"
        _layer(name, features, page, folium.CircleMarker(radius=5, fill=True)).add_to(m)
    if len(depots):
        tips = markup.tips(pd.DataFrame({"depot": list(map(scene.name, range(len(depots))))}), None)
        styles = (
            {"color": "#000000", "weight": 2.5, "fillColor": to_hex(c), "fillOpacity": 1.0}
            for c in colours
        )
        features = list(map(_Feature, shapely.points(depots), tips, tips, styles))
        _layer("depots", features, page, folium.CircleMarker(radius=8, fill=True)).add_to(m)


def _layer(name: str, features: list[_Feature], page: Page, marker: Any = None) -> Any:
    popups = page.popup is not False and page.popup is not None
    collection = [
        {
            "type": "Feature",
            "id": i,
            "geometry": shape.__geo_interface__,
            "properties": {"tip": tip, "style": style} | ({"popup": popup} if popups else {}),
        }
        for i, (shape, tip, popup, style) in enumerate(features)
    ]
    return folium.GeoJson(
        {"type": "FeatureCollection", "features": collection},
        name=_layer_name(page, name),
        marker=marker,
        style_function=lambda feature: feature["properties"]["style"],
        tooltip=folium.GeoJsonTooltip(["tip"], labels=False),
        popup=folium.GeoJsonPopup(["popup"], labels=False) if popups else None,
    )


def _legend(scene: Scene, colours: Floats) -> str:
    if scene.labels is None:
        depths, first = np.unique(scene.depths, return_index=True)
        return markup.legend(
            "depth", [(to_hex(colours[i]), str(d)) for d, i in zip(depths, first, strict=True)]
        )
    entries = [(to_hex(colours[i]), scene.entry(i)) for i in range(scene.entries)]
    return markup.legend(scene.legend_title, entries)
