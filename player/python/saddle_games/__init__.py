"""The name under which the scripts in a stored `inputs/` find Saddle."""
