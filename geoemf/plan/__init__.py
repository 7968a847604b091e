"""The broadcast plan and the authority's check of it."""
