"""The store: source records in one SQLite file, with indexes that can be rebuilt from them."""
