"""From descriptions to bytes."""
