"""The layers that outline each group, or show its density."""
