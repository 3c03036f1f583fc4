"""The rules of the mapping: our tables and a library's own, read, checked and compiled into one object."""
