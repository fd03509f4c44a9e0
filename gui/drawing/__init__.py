"""How a scene gets onto the screen or into a file."""
