"""The newest view of each site and each replay."""

from functools import cached_property
from hashlib import blake2b

from msgspec import Raw, Struct

from wardflow_schemas.codec import decode, encode, unpack
from wardflow_schemas.internal.views import View, ViewPublished
from wardflow_services.messaging.records import Record


class ViewSource(Struct, frozen=True, kw_only=True):
    key: str
    site: str
    replay: bool
    at: float


class PackedView:
    """Unpacked only when someone looks: at a start, most views are replaced at once."""

    def __init__(self, key: str, published: ViewPublished) -> None:
        self.source = ViewSource(key=key, site=published.site, replay=published.run is not None, at=published.at)
        self._packed = published.view

    @cached_property
    def version(self) -> str:
        return blake2b(self._packed, digest_size=8).hexdigest()

    @cached_property
    def json(self) -> Raw:
        return Raw(encode(unpack(self._packed, View)))


class LatestViews:
    def __init__(self) -> None:
        self._by_key: dict[str, PackedView] = {}

    def see(self, record: Record) -> None:
        key = (record.key or b"").decode(errors="replace")
        if record.value is None:
            self._by_key.pop(key, None)
            return
        view, known = PackedView(key, decode(record.value, ViewPublished)), self._by_key.get(key)
        if known is None or view.source.at >= known.source.at:  # a restarted fixer repeats older ones
            self._by_key[key] = view

    def sources(self) -> list[ViewSource]:
        """The live sites by name, then the replays, newest first."""
        sources = (view.source for view in self._by_key.values())
        return sorted(sources, key=lambda source: (source.replay, -source.at * source.replay, source.key))

    def get(self, key: str | None) -> PackedView | None:
        """With no key, the first."""
        return self._by_key.get(key or next((source.key for source in self.sources()), ""))
