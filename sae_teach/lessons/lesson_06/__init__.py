"""Lesson 06: James-Stein."""
