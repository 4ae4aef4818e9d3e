"""All that differs between back ends."""
