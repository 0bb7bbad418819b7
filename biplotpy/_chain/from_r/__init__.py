"""The translation of calls in biplotEZ's spelling into calls of this package.

Most modules have one function for each public method, which rewrites a ``Call`` in place.
"""
