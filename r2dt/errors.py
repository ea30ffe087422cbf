"""What the package raises."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the fix."""


class AccuracyError(InputError):
    """The posterior cannot be computed to the stated accuracy, so no number is given."""


class BuildError(RuntimeError):
    """A notebook or the site failed to build."""


class FitWarning(UserWarning):
    """A fitted prior or utility misses what was asked of it."""
