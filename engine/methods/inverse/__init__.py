"""The inverse transform for discrete laws, and its short cuts."""
