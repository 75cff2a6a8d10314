"""A specification: limits that suppliers can quote on, within which every build passes."""
