"""The tables of the site file, one module each."""
