"""The error for zones that cannot be made."""


class InfeasibleError(ValueError):
    """No zones were found that meet the limits and rules.

    Attributes
    ----------
    proven : bool
        True if no such zones exist. False if the search gave up, so that a higher ``effort`` or
        another ``seed`` may find some.
    """

    __module__ = "squarepants"

    def __init__(self, message: str, proven: bool = False) -> None:
        super().__init__(message)
        self.proven = bool(proven)
