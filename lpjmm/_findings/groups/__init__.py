"""Who belongs together, and who stands out."""
