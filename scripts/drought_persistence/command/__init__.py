"""The `drought-persistence` command."""
