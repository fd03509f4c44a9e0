"""Where U comes from: the generators, and the stream that methods read."""
