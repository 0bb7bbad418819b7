"""The ordinations of counts and of categorical variables."""
