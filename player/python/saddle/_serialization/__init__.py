"""Pickles a learner, with the user's code and values that it needs, for a process of its own."""
