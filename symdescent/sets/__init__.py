"""Closed convex sets and the projections onto them, one set a file."""
