"""The fast paths of the raster models, for batches of cells."""
