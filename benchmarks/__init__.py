"""Measurements of speed, mode finding and calibration. None of them is part of CI."""
