"""The public functions for terrain. They read and calculate, and write nothing."""
