"""The command line. It holds no calculation."""
