"""Files in which Stata, SPSS, R, MATLAB, NumPy and SciPy save their own objects."""
