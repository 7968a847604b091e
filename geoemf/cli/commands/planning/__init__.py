"""The commands of broadcast planning."""
