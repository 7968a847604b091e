"""The public functions for exposure work. They read and calculate, and write nothing."""
