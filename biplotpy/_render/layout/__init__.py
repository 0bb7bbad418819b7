"""Where the axes and labels go in a panel. All lengths are in points."""
