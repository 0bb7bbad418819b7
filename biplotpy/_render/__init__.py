"""Drawing a scene: with plotnine, or with plotly."""
