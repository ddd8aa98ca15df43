"""Our results against the published ones."""
