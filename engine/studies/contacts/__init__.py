"""Private. When the link is up, and how much data comes home."""
