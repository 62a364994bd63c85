"""The mathematics: routes, carts, exact models and lower bounds. No files, Kafka or logging."""
