"""The fields and editors in which an experiment is set up."""
