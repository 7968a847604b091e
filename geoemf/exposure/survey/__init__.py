"""The rooftop survey: where people may stand, floor by floor, and what to turn down while they work."""
