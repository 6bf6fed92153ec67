"""Drought indices and drought persistence."""

__version__ = "1.0.0"
