"""Lesson 14: Publishing."""
