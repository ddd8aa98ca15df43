"""Post-processing as plain functions on arrays."""
