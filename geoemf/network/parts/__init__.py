"""Running a job in parts, on threads or a cluster, and keeping the finished ones."""
