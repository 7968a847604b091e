"""The results of antennas as files."""
