"""Effective heights, fields and the contours that they give."""
