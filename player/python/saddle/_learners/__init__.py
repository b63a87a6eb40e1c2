"""The classes that a user subclasses to write a learner, and what they propose and observe."""
