"""The SHACL shapes; see docs/validation.md."""
