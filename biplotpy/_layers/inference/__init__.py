"""Tests of whether classes differ, and the warnings about their p-values."""
