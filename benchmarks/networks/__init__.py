"""Networks whose truth is known."""
