"""Readers of formats that know no task."""
