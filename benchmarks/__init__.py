"""Speed and memory targets. Run them with scripts/benchmark, on an otherwise idle machine."""
