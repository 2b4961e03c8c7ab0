"""Formulas as they are written: trees that keep their order, their signs and their digits."""
