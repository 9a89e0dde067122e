"""Lesson 03: Area and list frames."""
