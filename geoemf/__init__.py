"""Radio coverage and RF exclusion zones.

The public interface is the names in __init__.pyi and the models in `geoemf.propagation`. Every other module is
internal. Names load on first use, which keeps the command line quick to start.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
