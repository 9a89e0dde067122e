"""Lesson 23: Did it change?"""
