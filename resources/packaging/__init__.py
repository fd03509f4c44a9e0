"""Builds and tries what is shipped: the wheel, the standalone folder and the pictures."""
