"""Private. From a scenario to a link, and from a link to its distribution of gain."""
