"""The assigned station, what it permits, and the best use of that."""
