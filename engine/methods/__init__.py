"""Ways to turn uniforms into draws."""
