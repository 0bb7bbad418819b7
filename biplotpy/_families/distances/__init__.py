"""The ordinations that start from distances between the rows."""
