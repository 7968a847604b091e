"""The readers of services and stations: files in, plain models out."""
