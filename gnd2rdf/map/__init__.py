"""From a record to its description, by the tables in mappings/."""
