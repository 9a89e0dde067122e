"""Lesson 17: Rates."""
