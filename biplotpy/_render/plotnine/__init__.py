"""The static figure, drawn with plotnine and matplotlib."""
