global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: wardflow
    # A name has an address for each replica, so `docker compose up --scale` needs no change here.
    dns_sd_configs:
      - names: [ingest, fixer, route-optimizer, cart-optimizer, board, gateway]
        type: A
        port: 8640
        refresh_interval: 10s
