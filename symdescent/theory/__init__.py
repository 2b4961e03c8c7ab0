"""General results as data, and the checker of their lines."""
