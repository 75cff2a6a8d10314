"""Private. Bounded background jobs, on one machine or on many."""
