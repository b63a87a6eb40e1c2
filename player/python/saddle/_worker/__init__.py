"""The process in which a pickled learner plays, and the fork server that starts it quickly."""
