"""Where the notices and records that one entry causes are gathered."""

from typing import TypedDict

from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.message import Message
from wardflow_schemas.status import Status
from wardflow_schemas.topics import Topic
from wardflow_services.fixer.model.effects import Effects
from wardflow_services.fixer.model.state import SiteState
from wardflow_services.messaging.records import record_of


class NoticeHeader(TypedDict):
    id: str
    site: str


class Outbox:
    def __init__(self, key: str, state: SiteState) -> None:
        self._key, self._state = key, state
        self.site_id = key  # a replay learns its site's id with the settings
        self.effects = Effects()

    def clear(self) -> None:
        self.effects = Effects()

    def header(self) -> NoticeHeader:
        """For the next notice. Its id follows from the log alone, so a second fixer gives it the same."""
        self._state.notices += 1
        return {"id": f"{self._key}-{self._state.born:x}-{self._state.notices}", "site": self.site_id}

    def tell(self, notice: Status | Dispatch) -> None:
        self.effects.notices.append(notice)

    def send(self, topic: Topic, message: Message) -> None:
        self.effects.records.append(record_of(topic, self._key, message))
