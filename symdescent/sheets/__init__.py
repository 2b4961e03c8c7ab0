"""Sheet files, and the generator of exercises."""
