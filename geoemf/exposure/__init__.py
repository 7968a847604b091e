"""RF exposure: limits, fields, zones and buildings."""
