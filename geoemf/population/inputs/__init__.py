"""The readers of population data: files in, plain models out."""
