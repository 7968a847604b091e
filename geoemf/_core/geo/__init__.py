"""Geodesy, grids and shapes."""
