"""The readers of a broadcast plan: files in, plain models out."""
