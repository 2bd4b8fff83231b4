"""The errors that latsaw raises on purpose."""


class LatsawError(ValueError):
    """Something that the user can put right. The message names the cause and the fix."""


class LatticeError(LatsawError):
    """A lattice that is malformed, or that the pivot algorithm cannot sample."""
