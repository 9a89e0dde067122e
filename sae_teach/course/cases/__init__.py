"""Cases: whole jobs on simulated data, scored against the truth."""
