"""Finds the rows and columns of a file that are not what they seem to be."""
