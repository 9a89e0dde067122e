"""The exercises' judges, with one module for each lesson."""
