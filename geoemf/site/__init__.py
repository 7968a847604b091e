"""The site file as validated data, one module a section."""
