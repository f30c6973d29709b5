"""The package's own JSON instances."""

from typing import Any

from evrp_heri._model.instance import Instance
from evrp_heri.formats._plausibility import warn_if_implausible, warn_of_shares
from evrp_heri.formats._spelling import leniently


def instance_from(data: Any, name: str) -> Instance:
    instance = leniently(Instance.from_dict, data)
    # On a plane it may be a benchmark, whose units need not be those of any real van.
    if instance.depots[0].lat is not None:
        warn_if_implausible(instance, name)
    else:
        warn_of_shares(instance, name)
    return instance
