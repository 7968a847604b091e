"""The results of terrain as files."""
