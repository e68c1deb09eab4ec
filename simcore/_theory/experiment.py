"""Where pickles made by 0.2.0 look for the planner's result. Nothing imports this module."""

from simcore._experiment import Experiment as Experiment
