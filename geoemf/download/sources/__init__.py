"""One module for each publisher: its addresses, its formats and its credit."""
