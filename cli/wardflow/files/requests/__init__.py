"""Day files, logs and catalogues."""
