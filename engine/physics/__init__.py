"""Private. Plain functions on SI floats and arrays, one topic a file."""
