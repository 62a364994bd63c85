"""Ingest writes two things to the site log: what the hospital sends, and the plans that the optimizers return."""

from wardflow_services.ingest.handler import Ingest

__all__ = ["Ingest"]
