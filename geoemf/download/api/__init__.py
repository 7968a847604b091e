"""The public functions: terrain by tiles, and all that a site lacks."""
