"""The results of a broadcast plan as files."""
