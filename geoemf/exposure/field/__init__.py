"""The sources of a field, and the models that hold near them."""
