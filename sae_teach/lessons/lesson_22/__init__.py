"""Lesson 22: Calibration, GREG and replicate weights."""
