"""Linear algebra on plain arrays: decompositions, regressions and weighted moments."""
