"""The report, and tables as text."""
