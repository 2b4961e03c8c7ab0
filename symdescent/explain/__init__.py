"""Results to format-neutral documents. The wording lives here."""
