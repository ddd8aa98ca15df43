"""Columns of the node table as outcomes: their gaps, peer influence and selection."""
