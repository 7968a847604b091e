"""The QGIS plug-in, whose own files are in `geoemf_qgis`, and its packing."""
