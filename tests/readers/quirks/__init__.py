"""Known networks, written in every layout with the quirks of real files.

`truth` draws a network, and `layouts` lists the ways to write it. Each gives a `case`, which
`judge` reads and holds against the truth. `python -m tests.readers.quirks` counts the outcomes.
"""
