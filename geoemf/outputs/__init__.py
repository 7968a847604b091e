"""Plain results in, files out."""
