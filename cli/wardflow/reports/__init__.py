"""Offline HTML reports, and their tables."""

from wardflow.reports.day.html import day_report, day_tables

__all__ = ["day_report", "day_tables"]
