"""The public path of `read_curves`."""

from geoemf.propagation.inputs.p1546_curves import read_curves

__all__ = ["read_curves"]
