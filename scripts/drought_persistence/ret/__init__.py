"""Reference evapotranspiration (RET)."""
