"""The stated limits on input, and the constrained types that hold files and messages to them."""

from typing import Annotated

from msgspec import Meta

MAX_NAME_LENGTH = 200
MAX_REASON_LENGTH = 1_000
MAX_PLACES = 2_000
MAX_AGVS = 2_000
MAX_LIFT_CARS = 100
MAX_LIFT_STOPS = 200
MAX_CARTS = 100_000
MAX_TASKS_IN_REQUEST = 50
MAX_TASKS = 200_000
MAX_SPAN_SECONDS = 62 * 86_400
MAX_LEG_SECONDS = 7 * 86_400
MAX_METRES = 1_000_000  # of a stretch, or of a leg in a matrix
MAX_PRICE = 1e9
MAX_LIVE_TASKS = 25_000  # unfinished at one site
MAX_REQUEST_BYTES = 256_000  # of a record on the requests topic, a site's settings apart
MAX_UNPACKED_BYTES = 200_000_000
REMEMBER_SECONDS = 2 * 86_400  # a request id after the request ends, and a report id after the report

Name = Annotated[str, Meta(min_length=1, max_length=MAX_NAME_LENGTH)]
Price = Annotated[float, Meta(ge=0, le=MAX_PRICE)]
Seconds = Annotated[int, Meta(ge=0, le=MAX_LEG_SECONDS)]
DayTime = Annotated[int, Meta(ge=0, le=MAX_SPAN_SECONDS, description="Seconds since the day's start.")]
