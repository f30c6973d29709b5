"""Asks OSRM for a road matrix and for the shapes of legs: the user's server, or a map file."""
