"""The regression table and the methods paragraph."""
