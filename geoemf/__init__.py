"""Radio coverage and RF exclusion zones."""

__version__ = "0.1.0"
