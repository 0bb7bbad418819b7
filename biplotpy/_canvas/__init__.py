"""The things that a figure is made of, and the canvas on which layers put them."""
