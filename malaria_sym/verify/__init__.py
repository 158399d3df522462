"""Claims, verdicts and diagnosis."""
