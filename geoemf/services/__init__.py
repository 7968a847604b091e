"""Broadcasting services, their channels and planning values, and station lists."""
