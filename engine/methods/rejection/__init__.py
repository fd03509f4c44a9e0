"""Accept-reject."""
