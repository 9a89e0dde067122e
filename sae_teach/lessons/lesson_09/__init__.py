"""Lesson 09: Building a model."""
