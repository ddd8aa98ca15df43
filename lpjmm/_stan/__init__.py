"""Getting Stan, compiling and running it: the only code that knows CmdStanPy."""
