"""Directions, step sizes, stopping, and the only iteration loop."""
