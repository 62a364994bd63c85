"""Faults on a real cluster of Apache Kafka, judged by what a plain librdkafka client reads."""
