"""One file a page: the views that it shows, and what each asks of the engine."""
