"""A plan that is edited in place, and is legal after every call."""
