"""Continuous inversion and change of variables."""
