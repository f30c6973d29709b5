"""Exit statuses."""

DONE = 0
NOT_MET = 1
BAD_INPUT = 2
INTERRUPTED = 130
