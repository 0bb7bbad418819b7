"""What is computed from a fit, whichever method made it."""
