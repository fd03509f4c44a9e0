"""The parts that the panels share."""
