"""What draws say about their law: tallies, tests of fit, comparisons and diagnoses."""
