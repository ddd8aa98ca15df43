"""Time and memory of fits and reports."""
