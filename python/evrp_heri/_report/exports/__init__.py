"""A plan's stops as data for other programs."""
