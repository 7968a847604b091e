"""Exposure limits: the tables as data files, and the rules that sum several frequencies."""
