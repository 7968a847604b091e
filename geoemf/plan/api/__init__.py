"""The public functions for a broadcast plan. They read and calculate, and write nothing."""
