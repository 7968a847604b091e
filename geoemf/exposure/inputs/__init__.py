"""The readers of exposure work: files in, plain models out."""
