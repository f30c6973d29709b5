"""`evrp-heri serve`: HTTP onto the public API. Only `settings.py` loads without the extra."""
