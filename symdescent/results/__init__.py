"""What the Python interface returns: values as SymPy objects, and documents in every format."""
