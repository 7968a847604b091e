"""The results of coverage rasters and profiles as files."""
