"""Import paths that programs rely on. They forward to where the code is."""
