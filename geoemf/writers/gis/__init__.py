"""GeoTIFF, GeoPackage, KMZ and QGIS files."""
