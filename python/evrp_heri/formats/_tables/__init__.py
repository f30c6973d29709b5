"""Tables of places: from files and DataFrames to cells, and from cells to places."""
