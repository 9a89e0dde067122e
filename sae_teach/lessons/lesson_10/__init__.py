"""Lesson 10: Transformations."""
