"""Lesson 01: Horvitz-Thompson."""
