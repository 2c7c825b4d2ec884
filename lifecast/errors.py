"""The one exception and the one warning that lifecast raises."""


class InputError(ValueError):
    """The input cannot give a sound answer. The message has the cause, the value and the cure."""


class LifecastWarning(UserWarning):
    """A result was returned, but should not be used before the message has been read."""
