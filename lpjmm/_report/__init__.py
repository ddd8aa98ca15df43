"""Findings as sentences, figures, tables and a web page."""
