"""Draw a scene with folium."""

import html
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from gpd_squarepants._attributes import attributes_of
from gpd_squarepants._pictures.scene import Scene
from squarepants._bridge import Floats, Objects, require, with_unit

folium = require("folium", extra="maps")
to_hex = require("matplotlib.colors", extra="maps").to_hex

_MOST_POINTS = 5000
_MOST_FIELDS = 12
_LONGEST_TEXT = 200

# The page passes through Jinja and JavaScript templates, which give these a meaning.
_INERT = {ord(character): f"&#{ord(character)};" for character in "{}`$\\"}


def explore(scene: Scene, frame: Any, tooltip: Any, m: Any, tiles: Any, cmap: Any) -> Any:
    on_earth = scene.points.space == "lonlat" or (
        scene.points.space == "euclidean"
        and scene.points.crs is not None
        and scene.points.crs.geodetic_crs is not None
    )
    columns = _tooltip_columns(attributes_of(frame), tooltip)
    shapes, xy = scene.clusters.geometry.to_numpy(), scene.xy
    project = _to_degrees(scene) if on_earth else _to_pixels(xy)
    if on_earth and scene.points.space == "euclidean" and len(shapes):
        extent = np.ptp(shapely.total_bounds(shapes).reshape(2, 2), axis=0).max()
        shapes = shapely.segmentize(shapes, extent / 64)  # straight edges bend when reprojected
    shapes, xy = shapely.transform(shapes, project), project(xy)
    fresh = m is None
    if fresh:
        m = (
            folium.Map(tiles=tiles, control_scale=True)
            if on_earth
            else folium.Map(tiles=None, crs="Simple")
        )
    _add_clusters(m, scene, shapes, cmap)
    if 0 < len(xy) <= _MOST_POINTS:
        rows = columns.iloc[scene.points.rows]
        marker = folium.CircleMarker(radius=2.5, fill=True)
        styles = [{"weight": 0, "fillColor": "#222222", "fillOpacity": 0.9}] * len(xy)
        _layer("points", shapely.points(xy), _tips(rows, "row"), styles, marker).add_to(m)
    if fresh:
        folium.LayerControl(collapsed=False).add_to(m)
        if len(xy):
            bounds = shapely.total_bounds(np.append(shapes, shapely.multipoints(xy)))
            m.fit_bounds(bounds.reshape(2, 2)[:, ::-1].tolist())
    return m


def _tooltip_columns(data: pd.DataFrame, tooltip: Any) -> pd.DataFrame:
    if isinstance(tooltip, bool) or tooltip is None:
        return data.iloc[:, : _MOST_FIELDS if tooltip else 0]
    names = [tooltip] if isinstance(tooltip, str) else list(tooltip)
    if unknown := [name for name in names if name not in data.columns]:
        raise ValueError(
            f"tooltip names {unknown}, which the frame lacks. It has {data.columns.tolist()}."
        )
    return data[names]


def _to_degrees(scene: Scene) -> Callable[[Floats], Floats]:
    """To WGS 84, in one piece even across the antimeridian, unless the sites span the world."""
    transformer = pyproj.Transformer.from_crs(scene.points.crs or 4326, 4326, always_xy=True)
    longitude = np.asarray(transformer.transform(*scene.xy.T.tolist())[0])
    centre = np.degrees(np.angle(np.exp(1j * np.radians(longitude)).sum()))
    regional = (abs((longitude - centre + 180) % 360 - 180) < 120).all()

    def project(xy: Floats) -> Floats:
        degrees = np.column_stack(transformer.transform(*xy.T.tolist()))
        if regional:
            degrees[:, 0] -= 360 * np.round((degrees[:, 0] - centre) / 360)
        return degrees

    return project


def _to_pixels(xy: Floats) -> Callable[[Floats], Floats]:
    """Fit the sites to one tile, the unit in which Leaflet zooms a plain plane."""
    origin, extent = (xy.min(axis=0), np.ptp(xy, axis=0).max() or 1.0) if len(xy) else (0.0, 1.0)
    return lambda points: (points - origin) / extent * 64


def _add_clusters(m: Any, scene: Scene, shapes: Objects, cmap: Any) -> None:
    table = pd.DataFrame(scene.clusters.drop(columns="geometry"))
    table["cost"] = [with_unit(cost, scene.unit) for cost in table["cost"]]
    tips, is_cut = np.array(_tips(table, "cluster"), object), scene.labels is not None
    fill = 0.3 if is_cut else 0.02
    colours = map(to_hex, scene.colours(cmap))
    styles = np.array([{"color": colour, "weight": 1.5, "fillOpacity": fill} for colour in colours])
    level = np.zeros(len(table), np.int64) if is_cut else table["depth"].to_numpy()
    for depth in np.unique(level):
        name, chosen = "clusters" if is_cut else f"level {depth}", level == depth
        if scene.note and depth == level.max():
            name += f" ({scene.note})"
        _layer(name, shapes[chosen], tips[chosen], styles[chosen]).add_to(m)


def _layer(
    name: str, shapes: Objects, tips: Iterable[str], styles: Iterable[Any], marker: Any = None
) -> Any:
    features = [
        {
            "type": "Feature",
            "id": i,
            "geometry": shape.__geo_interface__,
            "properties": {"tip": tip, "style": style},
        }
        for i, (shape, tip, style) in enumerate(zip(shapes, tips, styles, strict=True))
    ]
    return folium.GeoJson(
        {"type": "FeatureCollection", "features": features},
        name=name,
        marker=marker,
        style_function=lambda feature: feature["properties"]["style"],
        tooltip=folium.GeoJsonTooltip(["tip"], labels=False),
    )


def _tips(table: pd.DataFrame, index_name: str) -> list[str]:
    names = [_text(name) for name in (table.index.name or index_name, *table.columns)]
    return [
        "<br>".join(f"<b>{name}</b> {_text(value)}" for name, value in zip(names, row, strict=True))
        for row in table.itertuples(name=None)
    ]


def _text(value: Any) -> str:
    text = f"{value:.7g}" if isinstance(value, float) else str(value)
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "…"
    return html.escape(text).translate(_INERT)
