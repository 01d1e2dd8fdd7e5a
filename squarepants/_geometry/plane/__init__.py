"""The flat plane, and the flat charts in which other geometries are cut and drawn."""
