"""Lesson 12: Unit-level models."""
