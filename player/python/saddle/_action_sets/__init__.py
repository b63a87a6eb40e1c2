"""A player's action set: its linear oracle, its projection and its other tools."""
