"""The ITU-R propagation models."""
