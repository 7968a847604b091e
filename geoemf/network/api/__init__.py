"""The public functions for a network. They read and calculate, and write nothing."""
