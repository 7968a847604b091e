"""People inside a polygon or a raster mask, by settlement. Start from `model.Population`."""
