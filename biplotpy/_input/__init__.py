"""From what people bring to checked arrays."""
