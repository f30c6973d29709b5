"""Exhaustive searches. `routes` times a route coarsely, and `route_program` exactly."""
