"""The scenes that set a sample against theory."""
