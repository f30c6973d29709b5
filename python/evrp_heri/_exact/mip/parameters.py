"""The settings of the model."""

from dataclasses import dataclass
from typing import Annotated

from evrp_heri._validation import adopt, arguments, rules


@dataclass(frozen=True, kw_only=True)
class MipParameters:
    """The settings of `method="mip"` and `write_mip`.

    Attributes:
        clones: The most stops at each station, over all vehicles and plugs. Default: an
            estimate of how many the instance needs.
    """

    clones: Annotated[int | None, rules.optional(rules.whole(1, 10_000))] = None

    def __post_init__(self) -> None:
        adopt(self, arguments(MipParameters, vars(self)))
