"""The search for a free frequency: a plan on every channel of a band."""
