"""One module a layer: its request and style, checks, computation, drawing and report."""
