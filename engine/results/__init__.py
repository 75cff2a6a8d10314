"""What callers get: each study's numbers, joined with the advice on them."""
