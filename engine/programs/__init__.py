"""Running, tracing and marking someone's own R or Python, in another process."""
