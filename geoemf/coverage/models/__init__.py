"""The propagation models of rasters and profiles. Each is NAME.py with NAME.toml: see docs/extending-models.md."""
