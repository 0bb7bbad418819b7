"""The layouts of the axes: the fan, rulers, and axes across the panel."""
