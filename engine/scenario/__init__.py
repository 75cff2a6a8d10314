"""Private. The inputs, each declared once, and the files and links that hold them."""
