"""A country's buildings against all its antennas."""
