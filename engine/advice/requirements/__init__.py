"""The rows of the verdict. Each file holds one subject, with its rule and its sentences."""
