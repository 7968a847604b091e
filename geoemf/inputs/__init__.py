"""Files in, plain models out."""
