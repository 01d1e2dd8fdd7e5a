"""Draw a scene with folium."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gpd_squarepants._attributes import attributes_of
from gpd_squarepants._pictures import markup
from gpd_squarepants._pictures.content import CoarseLevel, MapContent
from gpd_squarepants.typing import Fields, PathStyle, Tiles
from squarepants._adapter_api import Appearance, Scene, require, true_borders
from squarepants.typing import Floats, Ints

if TYPE_CHECKING:
    from folium import CircleMarker, GeoJson, Map

folium = require("folium", extra="maps")
to_hex = require("matplotlib.colors", extra="maps").to_hex

_MOST_POINTS = 5000

_LeafletStyle: TypeAlias = Mapping[str, str | float]


class Page(NamedTuple):
    """The options that `GeoDataFrame.explore` has too."""

    m: Map | None
    tiles: Tiles
    attr: str | None
    name: str | None
    tooltip: Fields
    popup: Fields
    style_kwds: PathStyle | None


class _Feature(NamedTuple):
    shape: shapely.Geometry
    tip: str
    popup: str
    style: _LeafletStyle


def explore(
    content: MapContent, appearance: Appearance, page: Page, frame: gpd.GeoDataFrame | gpd.GeoSeries
) -> Map:
    data = attributes_of(frame)
    tips = markup.chosen_columns(data, page.tooltip, "tooltip")
    popups = markup.chosen_columns(data, page.popup, "popup")
    scene = content.scene()
    # On the caller's own map, longitudes stay where GeoPandas would put them.
    on_earth = scene.on_earth(centred=page.m is None)
    shapes, marks = on_earth or _on_blank_plane(scene)
    colouring = scene.colouring(appearance)
    colours, scene = colouring.shapes, scene.with_shapes(shapes)
    xy, depots = np.split(marks, [len(scene.points)])
    m = base_map(page, has_tiles=on_earth is not None)
    _add_shapes(m, content, scene, colours, appearance.alpha, page)
    for level in reversed(range(len(scene.tiers))):
        _add_tier(
            m,
            content.coarser[level],
            scene.tiers[level].shapes,
            scene.borders(level, colouring),
            page,
        )
    if 0 < len(xy) <= _MOST_POINTS:
        rows = content.points.rows
        _add_points(m, scene.point_colours(colouring), xy, page, tips.iloc[rows], popups.iloc[rows])
    _add_moves(m, content, scene, xy, page)
    _add_depots(m, scene, depots, colours, page)
    if appearance.annotate:
        _add_captions(m, scene, colours, page)
    if appearance.legend:
        title, entries = scene.legend(colouring)
        lines = [(to_hex(colour), words) for colour, words in entries]
        m.get_root().html.add_child(folium.Element(markup.legend(title, lines)))
    if page.m is None:
        folium.LayerControl(collapsed=False).add_to(m)
        fit_view(m, shapes, marks)
    return m


def _on_blank_plane(scene: Scene) -> tuple[np.ndarray, Floats]:
    """Fit the sites to one tile, the unit in which Leaflet zooms a plain plane."""
    marks = scene.marks()
    origin, extent = np.zeros(2), 1.0
    if len(marks):
        origin = marks.min(axis=0)
        extent = np.ptp(marks, axis=0).max() or 1.0

    def fit(xy: Floats) -> Floats:
        return (xy - origin) / extent * 64

    return shapely.transform(scene.all_shapes(), fit), fit(marks)


def base_map(page: Page, *, has_tiles: bool) -> Map:
    if page.m is not None:
        return page.m
    if not has_tiles:
        return folium.Map(tiles=None, crs="Simple")
    attr = page.attr and markup.credit(page.attr)
    return folium.Map(tiles=page.tiles, attr=attr, control_scale=True)


def fit_view(m: Map, shapes: np.ndarray, marks: Floats) -> None:
    if len(shapes) or len(marks):
        everything = np.append(shapes, shapely.multipoints(marks))
        west, south, east, north = shapely.total_bounds(everything).tolist()
        m.fit_bounds([[south, west], [north, east]])


def layer_name(page: Page, what: str) -> str:
    if page.name is None:
        return what
    return markup.text(page.name) + ("" if what in ("clusters", "groups", "zones") else f": {what}")


def _add_shapes(
    m: Map,
    content: MapContent,
    scene: Scene,
    colours: Floats,
    alpha: float | None,
    page: Page,
) -> None:
    shapes, are_clusters = scene.shapes, content.kind == "clusters"
    table = pd.DataFrame(content.table.drop(columns="geometry"))
    records = table.to_dict("records")
    if are_clusters:
        table["cost"] = [content.format_cost(cost) for cost in table["cost"]]
    tips = markup.tips(table, "cluster" if are_clusters else None)
    if alpha is None:
        alpha = 0.02 if scene.nested else 0.4 if scene.tiers else 0.3
    for depth in np.unique(scene.depths):
        features = []
        for i in np.flatnonzero((scene.depths == depth) & ~shapely.is_empty(shapes)):
            colour = to_hex(colours[i])
            style = {"color": colour, "fillColor": colour, "weight": 1.5, "fillOpacity": alpha}
            style.update(own_style(page, records[i]))
            features += _shape_features(shapes[i], tips[i], style)
        name = f"level {depth}" if scene.nested else content.kind
        if scene.note and depth == scene.depths.max():
            name += f" ({scene.note})"
        if features:
            _layer(name, features, page).add_to(m)


def _add_tier(
    m: Map, level: CoarseLevel, shapes: np.ndarray, borders: tuple[Floats, float], page: Page
) -> None:
    """Only borders, so that the pointer still reaches the shapes within them."""
    colours, weight = borders
    tips = markup.tips(pd.DataFrame(level.table.drop(columns="geometry")), None)
    features = []
    for i in np.flatnonzero(~shapely.is_empty(shapes)):
        style = {"color": to_hex(colours[i]), "weight": 1.5 * weight, "fill": False}
        features.append(
            _Feature(true_borders(shapes[i], 360.0) or shapes[i], tips[i], tips[i], style)
        )
    if features:
        _layer(level.title, features, page).add_to(m)


def _shape_features(shape: shapely.Geometry, tip: str, style: _LeafletStyle) -> list[_Feature]:
    """A shape that the map's edge cuts gets lines of its own, which leave that edge out."""
    borders = true_borders(shape, 360.0)
    if not borders:
        return [_Feature(shape, tip, tip, style)]
    return [
        _Feature(borders, tip, tip, {**style, "fill": False}),
        _Feature(shape, tip, tip, {**style, "stroke": False}),
    ]


def own_style(page: Page, properties: Mapping[Hashable, Any]) -> _LeafletStyle:
    style = dict(page.style_kwds or {})
    if function := style.pop("style_function", None):
        style |= function({"type": "Feature", "properties": properties})
    return {
        markup.text(key): markup.text(value) if isinstance(value, str) else value
        for key, value in style.items()
    }


def _add_points(
    m: Map,
    point_colours: tuple[Floats, Ints],
    xy: Floats,
    page: Page,
    tips: pd.DataFrame,
    popups: pd.DataFrame,
) -> None:
    colours, positions = point_colours
    fills = np.array([to_hex(colour[:3] * 0.8) for colour in colours], object)[positions]
    styles = ({"weight": 0, "fillColor": fill, "fillOpacity": 0.9} for fill in fills)
    point_tips, point_popups = markup.tips(tips, "row"), markup.tips(popups, "row")
    features = list(map(_Feature, shapely.points(xy), point_tips, point_popups, styles))
    radius = round(min(max(60 / math.sqrt(len(xy)), 1.2), 4.0), 1)
    _layer("points", features, page, folium.CircleMarker(radius=radius, fill=True)).add_to(m)


def _add_moves(m: Map, content: MapContent, scene: Scene, xy: Floats, page: Page) -> None:
    """The rows that moved, each with the zone that it left."""
    moved = scene.moved[:_MOST_POINTS]
    if len(moved) == 0 or scene.labels is None:
        return
    columns = {
        "moved from": [str(name) for name in content.former_zones(moved)],
        "to": [scene.name(label) for label in scene.labels[moved]],
    }
    tips = markup.tips(pd.DataFrame(columns, content.points.labels[moved]), "row")
    style: _LeafletStyle = {"color": "#000000", "weight": 1.2, "fillOpacity": 0.0}
    points = shapely.points(xy[moved])
    features = [_Feature(point, tip, tip, style) for point, tip in zip(points, tips, strict=True)]
    name = "moved" if len(moved) < _MOST_POINTS else f"moved (first {_MOST_POINTS:,})"
    _layer(name, features, page, folium.CircleMarker(radius=5, fill=True)).add_to(m)


def _add_depots(m: Map, scene: Scene, depots: Floats, colours: Floats, page: Page) -> None:
    if len(depots) == 0:
        return
    names = [scene.name(label) for label in range(len(depots))]
    tips = markup.tips(pd.DataFrame({"depot": names}), None)
    styles = (
        {"color": "#000000", "weight": 2.5, "fillColor": to_hex(colour), "fillOpacity": 1.0}
        for colour in colours
    )
    features = list(map(_Feature, shapely.points(depots), tips, tips, styles))
    _layer("depots", features, page, folium.CircleMarker(radius=8, fill=True)).add_to(m)


def _add_captions(m: Map, scene: Scene, colours: Floats, page: Page) -> None:
    """A script hides each that covers an earlier one, or is larger than its shape."""
    name = "names" if scene.loads is None else "loads"
    group = folium.FeatureGroup(layer_name(page, name)).add_to(m)
    for caption in scene.captions():
        colour = "#000000" if caption.on_line is None else to_hex(colours[caption.owner])
        words = markup.caption(caption.text, colour, caption.room, is_heading=caption.is_heading)
        folium.Marker((caption.y, caption.x), icon=folium.DivIcon(words, (0, 0))).add_to(group)
    m.get_root().html.add_child(folium.Element(markup.thinning(m.get_name())))


def _layer(
    name: str, features: list[_Feature], page: Page, marker: CircleMarker | None = None
) -> GeoJson:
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
        name=layer_name(page, name),
        marker=marker,
        style_function=lambda feature: feature["properties"]["style"],
        tooltip=folium.GeoJsonTooltip(["tip"], labels=False),
        popup=folium.GeoJsonPopup(["popup"], labels=False) if popups else None,
    )
