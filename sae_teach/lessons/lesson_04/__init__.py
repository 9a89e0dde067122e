"""Lesson 04: Composite estimators."""
