"""What a fit says. Start with `findings`."""
