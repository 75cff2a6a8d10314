"""The parts of a link, each with its own physics, and their product."""
