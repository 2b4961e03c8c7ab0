"""A document to one format. No mathematics is done here."""
