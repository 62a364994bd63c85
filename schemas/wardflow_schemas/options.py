"""How a site is planned."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from wardflow_schemas.limits import MAX_AGVS

Method = Literal["fast", "paper", "exact"]
Lock = Literal["task", "request"]


class Options(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    seed: Annotated[int, Meta(ge=0, le=2**63 - 1)] = 0
    iterations: Annotated[int, Meta(ge=0, le=10**10, description="For each solve; null suits the size.")] | None = None
    budget: Annotated[float, Meta(gt=0, le=86_400, description="Seconds for each solve.")] | None = None
    method: Method = "fast"
    lock: Lock = "task"
    one_agv: Annotated[bool, Meta(description="One AGV does all the tasks of a request.")] = False
    agvs: Annotated[int, Meta(ge=1, le=MAX_AGVS, description="A given fleet.")] | None = None
    hindsight: Annotated[bool, Meta(description="The whole day is known in advance and solved once.")] = False

    @property
    def locks_requests(self) -> bool:
        return self.lock == "request" or self.method == "paper"
