"""Laws. A distribution knows its probabilities and nothing about sampling."""
