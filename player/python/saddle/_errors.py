class PlayError(Exception):
    """The match could not be played to its end."""


class UnsupportedSetError(PlayError):
    """Raised while a learner is made, to decline the kind of set that it was given."""
