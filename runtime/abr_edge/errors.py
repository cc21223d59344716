"""The one error that users are expected to see."""


class InputError(ValueError):
    """Something the user supplied or must install is wrong. The text says what, and the remedy."""
