"""The course's datasets."""

from sae_teach.data._catalogue import catalogue, load

__all__ = ["catalogue", "load"]
