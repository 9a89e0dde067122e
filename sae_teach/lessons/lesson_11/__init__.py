"""Lesson 11: Comparing transformations."""
