"""An instructor's tools."""
