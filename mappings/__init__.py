"""The mapping tables; see docs/mapping.md."""
