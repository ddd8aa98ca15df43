"""The figures behind `lpjmm.plot`."""
