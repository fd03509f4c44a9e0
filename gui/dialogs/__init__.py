"""Small windows. None of them blocks the main one."""
