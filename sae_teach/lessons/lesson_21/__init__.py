"""Lesson 21: A census in counts."""
