"""Lesson 20: Clusters within areas."""
