"""The layers that draw variables, as axes or arrows, and that read values from them."""
