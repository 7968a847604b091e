"""The results of exposure work as files."""
