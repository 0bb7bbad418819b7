"""The layers of a biplot. Each checks its arguments, computes, draws and reports one feature."""
