"""PICA in all its serializations, translated into the one record model."""
