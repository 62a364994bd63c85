"""What passes between the services. Each stored format has a version."""
