"""Lesson 02: Complex surveys."""
