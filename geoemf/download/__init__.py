"""Open data from its publishers."""
