"""Converts the user's data and arguments to checked arrays."""
