"""Planning experiments with the theory."""

# Pickles made by 0.1.0 look for the class here.
from simcore._experiment.planner import Experiment as Experiment
