"""The compiled core: what a source can cause in a box, and the searches built on it."""
