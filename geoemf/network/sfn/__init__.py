"""Single-frequency networks: signals that add inside the guard interval, and interfere beyond it."""
