"""The engine's only sentences: the verdict, the notices and the paper's claims."""
