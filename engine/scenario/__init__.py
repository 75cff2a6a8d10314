"""The inputs, each declared once, and how they are read from files and URLs."""
