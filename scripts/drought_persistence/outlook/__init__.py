"""Monitoring: past droughts, the present state, and the chance of recovery."""
