"""Private. Which views each page shows, and the callbacks that fill them."""
