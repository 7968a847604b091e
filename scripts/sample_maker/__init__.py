"""Makes the invented sample in geoemf/sample from one seed. Run it with scripts/make-sample."""
