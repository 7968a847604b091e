"""The readers of the propagation models: files in, plain models out."""
