"""Ordinations that explain one table by another: RDA, CCA and distance-based RDA."""
