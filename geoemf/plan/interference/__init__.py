"""Interference to and from other stations."""
