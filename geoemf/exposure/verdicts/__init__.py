"""What is found at each place, and whether it is clear over every doubt."""
