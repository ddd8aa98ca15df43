"""Time, memory and robustness of reading."""
