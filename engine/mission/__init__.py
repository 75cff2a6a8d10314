"""What comes home over time: the orbits, the windows and their data."""
