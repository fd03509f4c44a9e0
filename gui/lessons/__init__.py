"""A lesson beside the live panel: its steps, what the student has done, and the PDF to hand in."""
