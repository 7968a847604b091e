"""The coverage of many stations."""
