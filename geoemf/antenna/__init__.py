"""One 3D antenna model for coverage and exposure."""
