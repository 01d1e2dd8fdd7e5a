"""Maps of a frame's clusters and zones. Folium is imported only when a web map is asked for."""
