"""Write estimates to files."""

from sae_teach.report._export import export

__all__ = ["export"]
