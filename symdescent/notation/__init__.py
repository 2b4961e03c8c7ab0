"""Typed text to SymPy: formulas, points, matrices and constraints.

text ─tokens→ tokens ─lists→ tokens ─syntax→ written formula ─meaning→ value
"""
