"""Draws charts: a result goes in, and a Plotly figure comes out as a plain dict."""
