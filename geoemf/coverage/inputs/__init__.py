"""The readers of coverage rasters and profiles: files in, plain models out."""
