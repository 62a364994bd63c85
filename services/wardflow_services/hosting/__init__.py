"""What puts a plain handler on Kafka, or on the in-process bus."""
