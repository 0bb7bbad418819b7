"""The layers that draw points: samples, means, columns and levels."""
