"""A plan for people to read. `view` works out what is shown; the rest draws or writes it."""
