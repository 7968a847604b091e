"""The readers of antennas: files in, plain models out."""
