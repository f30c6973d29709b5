"""The names of the methods that work on the paper's model."""

BASELINES = ("br-grasp", "sa", "ga", "ga-gsk")
PAPER_METHODS = ("haco", *BASELINES)
