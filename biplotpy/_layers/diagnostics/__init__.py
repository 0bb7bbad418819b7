"""The layers that say how good a fit is, and which rows it does not suit."""
