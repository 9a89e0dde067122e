"""Lesson 07: Updating a census."""
