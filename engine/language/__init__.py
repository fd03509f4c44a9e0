"""The small language that names a target: text to laws, and laws back to text."""
