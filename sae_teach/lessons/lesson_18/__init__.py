"""Lesson 18: A poverty map."""
