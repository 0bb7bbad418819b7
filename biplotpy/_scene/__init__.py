"""What to draw, as tidy frames that know no plotting library."""
