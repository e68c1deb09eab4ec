"""The warnings that say a number may not mean what it seems to."""


class ModelWarning(UserWarning):
    """Base of every warning that simcore gives."""


class ApproximationWarning(ModelWarning):
    """A prediction was asked for outside the range in which it holds."""


class RatchetWarning(ApproximationWarning):
    """Drift loses the mutation-free class, so there is no mutation-selection balance."""


class StandingVariationWarning(ApproximationWarning):
    """AB is often there when the environment changes, so adaptation is not a wait."""


class TruncationWarning(ModelWarning):
    """The population reached the last load class, where mutations stop costing fitness."""
