"""Private. One planner's question a file."""
