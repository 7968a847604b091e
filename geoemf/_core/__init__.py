"""What every package builds on. It knows no task and no file format."""
