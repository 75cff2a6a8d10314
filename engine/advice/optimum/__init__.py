"""The best design that the judge passes, and how the search for it ended."""
