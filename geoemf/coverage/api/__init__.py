"""The public functions for coverage rasters and profiles. They read and calculate, and write nothing."""
