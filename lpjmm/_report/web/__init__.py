"""The web page and its map."""
