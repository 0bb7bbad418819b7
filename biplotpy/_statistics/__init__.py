"""Statistical procedures on plain arrays: tests, discriminant rules, imputation and clustering."""
