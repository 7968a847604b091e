"""Many stations or sites, in parts that run on threads or a cluster."""
