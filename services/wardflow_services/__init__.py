"""The services, and the runtime that puts them on Kafka or on the in-process bus."""
