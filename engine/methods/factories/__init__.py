"""Bernoulli factories. A loop is given coins to flip, and never their chances."""
