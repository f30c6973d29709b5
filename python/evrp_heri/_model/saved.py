"""A live plan as it is saved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from evrp_heri._errors import blaming, missing, unknown_format
from evrp_heri._model.instance import Instance, document_of
from evrp_heri._model.plan import Plan
from evrp_heri._validation import rules, validate, without_header

PARTS = ("instance", "plan")


@dataclass(frozen=True)
class Holds:
    """A live plan's file has an `instance`, its `plan`, and the pins and locks.

    Attributes:
        pins: The customers who stay on their vehicles.
        locks: The indices of the routes whose customers and order stay.
    """

    pins: rules.Ids = ()
    locks: Annotated[Sequence[int], rules.items(rules.whole(0, 10**9))] = ()


@dataclass(frozen=True)
class Saved:
    instance: Instance
    plan: Plan
    pins: Sequence[str]
    locks: Sequence[int]

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Saved":
        fields = without_header(data, "dispatch")
        if "format" not in data and fields.keys().isdisjoint(PARTS):
            raise unknown_format("a live plan has an instance and a plan, and this has neither")
        if absent := [f"{part} is missing" for part in PARTS if part not in fields]:
            raise missing(*absent)
        holds = validate(Holds, {name: own for name, own in fields.items() if name not in PARTS})
        with blaming("instance"):
            instance = Instance.from_dict(fields["instance"])
        with blaming("plan"):
            return cls(instance, Plan.from_dict(fields["plan"]), **holds)

    def to_dict(self) -> dict[str, Any]:
        return self.document() | {"instance": self.instance.to_dict()}

    def document(self) -> dict[str, Any]:
        """With the road tables as arrays, for `write_json`."""
        return {
            "format": "evrp-heri/dispatch",
            "version": 1,
            "pins": list(self.pins),
            "locks": list(self.locks),
            "instance": document_of(self.instance),
            "plan": self.plan.to_dict(),
        }
