"""Squared distances between rows, mostly without their matrix."""
