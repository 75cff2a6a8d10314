"""The one search for changes that make a verdict pass, and the levers that it pulls."""
