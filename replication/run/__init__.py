"""Which fits the paper needs, and running and keeping them."""
