"""Reports of a fit: text, HTML and charts."""
