"""The parts of `inputs.vector`: archives, GDAL formats, OpenStreetMap extracts and column names."""
