"""A radio beside the optical link: when it is in contact, and at what rate."""
