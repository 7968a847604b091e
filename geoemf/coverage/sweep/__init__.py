"""The sweep along rays that every raster model shares."""
