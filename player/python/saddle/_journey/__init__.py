"""A learner's journey from the caller to a process of its own."""
