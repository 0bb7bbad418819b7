"""The layers that divide the biplot among classes or levels, and the rules behind them."""
