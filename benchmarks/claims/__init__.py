"""Every kind of claim, tried on networks whose truth is declared."""
