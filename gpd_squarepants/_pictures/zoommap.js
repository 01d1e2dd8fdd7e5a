// Keep a Leaflet layer filled with those clusters that suit the map's zoom and are in view.
function (map, layer, { clusters, deepest, style }) {
  const drawn = new Map();

  const short = (size) =>
    size < 1e3 ? `${size}`
    : size < 9950 ? `${(size / 1e3).toFixed(1)}k`
    : size < 999500 ? `${Math.round(size / 1e3)}k`
    : `${(size / 1e6).toFixed(1)}M`;

  const badge = ({ size, colour, ink }) => {
    const width = size === 1 ? 10 : Math.min(16 + 4 * Math.log10(size), 30);
    return L.divIcon({
      className: "sqp-marker",
      iconSize: [width, width],
      html: `<div style="display:grid;place-content:center;height:100%;box-sizing:border-box;
        border:1px solid #fff;border-radius:50%;background:${colour};color:${ink};
        font:bold 10px sans-serif">${size === 1 ? "" : short(size)}</div>`,
    });
  };

  const draw = (cluster, shift) => {
    const place = ([lon, lat]) => L.latLng(lat, lon + shift);
    const marker = L.marker(place(cluster.at), { icon: badge(cluster) });
    const parts = L.featureGroup([marker]).bindTooltip(cluster.tip, { sticky: true });
    if (cluster.popup) marker.bindPopup(cluster.popup);
    if (!cluster.outline) return parts;

    const look = { color: cluster.colour, smoothFactor: 0.2, ...style, ...cluster.style };
    const add = (geometry, changes) =>
      L.GeoJSON.geometryToLayer(geometry, { coordsToLatLng: place, ...look, ...changes })
        .addTo(parts);
    // An outline that the antimeridian cuts has borders of its own, which leave the cut out.
    const outline = add(cluster.outline, cluster.borders ? { stroke: false } : {});
    if (cluster.borders) add(cluster.borders, { fill: false });
    marker.on("click", () => {
      if (cluster.last < deepest) map.setView(marker.getLatLng(), cluster.last + 1);
      else map.fitBounds(outline.getBounds());
    });
    return parts;
  };

  const refresh = () => {
    const zoom = Math.max(0, Math.min(Math.floor(map.getZoom()), deepest));
    const view = map.getBounds().pad(0.2);
    const wanted = new Set();
    clusters.forEach((cluster, index) => {
      const [west, south, east, north] = cluster.box ?? [...cluster.at, ...cluster.at];
      if (zoom < cluster.first || cluster.last < zoom) return;
      if (north < view.getSouth() || view.getNorth() < south) return;
      // The map repeats the world, and each copy in view gets the cluster.
      const firstShift = 360 * Math.ceil((view.getWest() - east) / 360);
      for (let shift = firstShift; west + shift <= view.getEast(); shift += 360) {
        const key = `${index} ${shift}`;
        wanted.add(key);
        if (!drawn.has(key)) drawn.set(key, draw(cluster, shift).addTo(layer));
      }
    });
    for (const [key, parts] of drawn) {
      if (wanted.has(key)) continue;
      layer.removeLayer(parts);
      drawn.delete(key);
    }
  };

  map.on("moveend", refresh).whenReady(refresh);
}
