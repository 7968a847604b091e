"""Terrain rasters as publishers give them: packed, as lists of points, padded, and on different datums."""
