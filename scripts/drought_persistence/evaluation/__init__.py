"""Normality, trends and long memory of SPEI series."""
