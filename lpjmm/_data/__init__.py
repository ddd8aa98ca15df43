"""The sources behind `lpjmm.datasets`."""
