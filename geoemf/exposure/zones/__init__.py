"""The space in which the quotient passes 1: its mesh, outlines and heights."""
