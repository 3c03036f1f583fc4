"""Fuzzes the parsers. It is not part of the tests; CONTRIBUTING.md says how to run it."""
