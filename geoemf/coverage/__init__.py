"""Field-strength rasters and single paths."""
