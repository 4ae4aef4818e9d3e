"""All that differs between backends."""
