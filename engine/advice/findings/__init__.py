"""The cautions and the notices, by subject. Their codes are public, and their words may change."""
