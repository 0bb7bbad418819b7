"""The layers that divide the picture among classes or levels, and the rules behind them."""
