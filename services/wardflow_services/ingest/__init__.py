"""Ingest: checks each record's form, and writes it to its site's log or sets it aside."""

from wardflow_services.ingest.handler import Ingest

__all__ = ["Ingest"]
