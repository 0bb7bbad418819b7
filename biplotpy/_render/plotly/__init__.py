"""The interactive figure, drawn with plotly and a script."""
