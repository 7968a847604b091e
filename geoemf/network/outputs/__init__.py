"""The results of a network as files."""
