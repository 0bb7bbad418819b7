"""Axis layouts: arrows from the origin (fan), scales around the samples (rulers), or centred."""
