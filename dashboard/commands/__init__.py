"""Private. What the commands share: their input, and their output."""
