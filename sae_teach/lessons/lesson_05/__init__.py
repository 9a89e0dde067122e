"""Lesson 05: Spatial similarity."""
