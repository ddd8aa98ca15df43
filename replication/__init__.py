"""Every table and figure of the paper, beside the published values. Start at tables.py."""
