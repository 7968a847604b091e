"""Many stations or antennas at once, in parts that run on threads or on a cluster and are kept."""
