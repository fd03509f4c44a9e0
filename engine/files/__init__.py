"""What the lab writes, and the experiment files that it reads back."""
