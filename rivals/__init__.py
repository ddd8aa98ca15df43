"""Other people's R packages, run from outside, and what they gave. `make rivals` runs this."""
