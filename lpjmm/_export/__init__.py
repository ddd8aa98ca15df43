"""A fit for other programs: the saved file, ArviZ and graph objects."""
