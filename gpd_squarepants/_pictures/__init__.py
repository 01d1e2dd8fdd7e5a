"""Pictures of a hierarchy. Matplotlib and folium are imported only when one is asked for."""
