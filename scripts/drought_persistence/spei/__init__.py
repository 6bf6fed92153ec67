"""The standardised precipitation evapotranspiration index."""
