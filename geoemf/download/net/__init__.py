"""Getting bytes over HTTP: whole files, and parts of large ones."""
