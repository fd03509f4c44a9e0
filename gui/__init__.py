"""The window. It holds no mathematics: all of that is asked of the engine."""
