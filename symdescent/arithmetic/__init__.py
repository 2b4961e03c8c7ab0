"""Exact, precise and float numbers, and the decisions of zero and sign."""
