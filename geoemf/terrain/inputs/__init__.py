"""The readers of terrain: files in, plain models out."""
