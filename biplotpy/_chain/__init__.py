"""The Biplot class: one frozen state, and a mixin for each topic."""
