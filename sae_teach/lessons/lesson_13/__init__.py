"""Lesson 13: Spatial effects and noisy covariates."""
