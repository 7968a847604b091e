"""Buildings with their heights and uses."""
