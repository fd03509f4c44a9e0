"""Text to syntax trees, and syntax trees to numbers and LaTeX. Nothing here reaches `eval`."""
