"""The results of a search for a frequency as files."""
