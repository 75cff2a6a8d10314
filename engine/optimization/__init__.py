"""The search for a better design: its objective, the Pareto front and the map."""
