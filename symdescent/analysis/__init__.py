"""Facts about one problem: eigenvalues, definiteness, rates, minimisers and closed forms."""
