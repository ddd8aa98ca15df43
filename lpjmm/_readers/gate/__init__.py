"""Examines what the readers propose: reads what the input settles, and doubts the rest."""
