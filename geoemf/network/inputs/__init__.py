"""The readers of a network: files in, plain models out."""
