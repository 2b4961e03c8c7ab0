"""The page in the browser: a thin JSON layer over the Python interface."""
