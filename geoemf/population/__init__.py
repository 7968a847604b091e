"""People inside a polygon."""
