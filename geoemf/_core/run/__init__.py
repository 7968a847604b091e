"""What surrounds a running job: notices, provenance, progress, threads and size limits."""
