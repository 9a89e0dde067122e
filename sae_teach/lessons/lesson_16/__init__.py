"""Lesson 16: Intervals that cover."""
