"""Terrain: the mosaic, heights along radials, visibility, download."""
