"""Lesson 08: Fay-Herriot."""
