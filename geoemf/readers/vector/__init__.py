"""Vector layers: archives, GDAL formats and OpenStreetMap extracts."""
