"""The one path by which files, objects and arrays are validated.

Records are plain dataclasses whose fields carry their rule as `Annotated` metadata.
"""

from evrp_heri._validation.messages import nearest, shown
from evrp_heri._validation.records import adopt, arguments, plain, record, validate, without_header

__all__ = [
    "adopt",
    "arguments",
    "nearest",
    "plain",
    "record",
    "shown",
    "validate",
    "without_header",
]
