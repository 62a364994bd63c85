"""What the parts of the fixer are handed: one site's state, settings, mode and outbox."""

from wardflow_planner.problem.model import Records
from wardflow_schemas.codec import unpack
from wardflow_schemas.site import Site
from wardflow_services.fixer.model.allowances import first_allowances
from wardflow_services.fixer.model.mode import Mode
from wardflow_services.fixer.model.outbox import Outbox
from wardflow_services.fixer.model.site_index import SiteIndex
from wardflow_services.fixer.model.state import SiteState
from wardflow_services.fixer.model.time_format import DayTimes, LocalTimes


class SiteContext:
    # These three are set once the site is configured.
    index: SiteIndex
    mode: Mode
    times: LocalTimes | DayTimes

    def __init__(self, key: str, state: SiteState) -> None:
        self.key, self.state, self.outbox = key, state, Outbox(key, state)
        self.history_rows: tuple[object, Records, int] | None = None  # a cache: its source, the rows and their days
        if state.settings is not None:
            self.use(SiteIndex(unpack(state.settings, Site), state.options))

    @property
    def plan_origin(self) -> int:
        """The soonest that an AGV can leave on a plan that is asked for now."""
        return self.state.now + (self.state.planning.freeze if self.mode.solves_take_time else 0)

    def use(self, index: SiteIndex) -> None:
        """Work with these settings from now on."""
        self.index, site, replay = index, index.site, self.state.replay
        if replay is None:
            self.mode, self.times = Mode.live(site), LocalTimes(index.zone)
        else:
            self.mode = Mode.replay(site, self.key, replay.day_start, simulated=replay.simulated)
            self.times, self.outbox.site_id = DayTimes(replay.day_start), site.id
        self.state.on_fleets_word = self.mode.on_fleets_word
        if self.mode.in_building:
            state = self.state
            state.allowances, state.learnt = (first_allowances(site, each) for each in (state.allowances, state.learnt))
            index.allow(state.allowances)
        else:
            self.state.allowances = self.state.learnt = None
