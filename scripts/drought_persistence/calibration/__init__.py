"""How much of the published analysis's persistence is real: a no-memory baseline, and checks on years."""
