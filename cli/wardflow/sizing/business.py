"""The business case: the porters' hours that the AGVs take over, against what the AGVs cost."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

from wardflow.files.site.study_settings import Business, Vendor
from wardflow.results.day import DayResult
from wardflow.sizing.hauls import hauls_of
from wardflow.sizing.purchase import Recommendation
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes


@dataclass(frozen=True, kw_only=True)
class BusinessCase:
    settings: Business
    days_per_year: float
    hours_a_day: float  # of porters, saved
    price: float
    installation: float
    yearly_service: float

    @property
    def hours_a_year(self) -> int:
        return round(self.hours_a_day * self.days_per_year)

    @property
    def investment(self) -> float:
        return self.price + self.installation

    @property
    def yearly_wages(self) -> int:
        return round(self.hours_a_year * self.settings.porter_cost_per_hour)

    @property
    def yearly_saving(self) -> float:
        return self.yearly_wages - self.yearly_service

    @property
    def payback_years(self) -> float | None:
        """None if it never pays back. No interest is counted."""
        return self.investment / self.yearly_saving if self.yearly_saving > 0 else None


def porter_hours(days: Iterable[DayResult], on_foot: Site, settings: Business) -> float:
    """A mean day's, if porters made the AGVs' trips, loaded and empty, and never waited. `on_foot` has their speed."""
    walking, seconds = TravelTimes(on_foot), []
    handling = settings.porter_handling_seconds
    handling = on_foot.agv.handling_seconds if handling is None else handling
    for day in days:
        driving, hauls = TravelTimes(day.site), hauls_of(day)
        walked = sum(walking.leg(haul.origin, haul.destination) or 0 for haul in hauls)
        driven = sum(driving.leg(haul.origin, haul.destination) or 0 for haul in hauls)
        empty = day.summary.empty_travel_seconds * (walked / driven if driven else 1)
        seconds.append(walked + empty + handling * len(hauls))
    return fmean(seconds) / 3600


def business_case(
    settings: Business, hours_a_day: float, days_per_year: float, bought: Recommendation, vendor: Vendor | None = None
) -> BusinessCase:
    installation, service = (vendor.installation, vendor.yearly_service_per_agv) if vendor else (None, None)
    return BusinessCase(
        settings=settings,
        days_per_year=settings.days_per_year or days_per_year,
        hours_a_day=hours_a_day,
        price=bought.price,
        installation=settings.installation if installation is None else installation,
        yearly_service=bought.fleet.agvs * (settings.yearly_service_per_agv if service is None else service),
    )
