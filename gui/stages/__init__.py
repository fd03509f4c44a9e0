"""The animated scenes, one for each kind of method."""
