"""Checks records and graphs against the shapes and the cataloguing rules."""
