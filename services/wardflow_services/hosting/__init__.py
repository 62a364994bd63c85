"""Runs the services' plain handlers on Kafka: the process, the worker's loop, and a host for each kind of service."""
