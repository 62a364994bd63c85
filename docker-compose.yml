# Wardflow on one host. See docs/operations.md. Every published port is on loopback.
name: wardflow

x-environment: &environment
  WARDFLOW_BROKER: kafka:19092
  WARDFLOW_BIND: 0.0.0.0 # inside the container

x-service: &service
  image: wardflow:local
  pull_policy: never
  environment: *environment
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 20s
  depends_on:
    kafka:
      condition: service_healthy
  healthcheck:
    test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8640/readyz', timeout=4)"]
    interval: 10s
    timeout: 5s
    start_period: 60s
  logging: &logging
    driver: local

services:
  kafka:
    image: apache/kafka:4.0.0
    restart: unless-stopped
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: SERVICES
      KAFKA_LISTENERS: SERVICES://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: SERVICES://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: SERVICES:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: 1 # with no replica, only the disk outlives a power cut
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:19092"]
      interval: 15s
      timeout: 15s
      start_period: 60s
    logging: *logging

  ingest:
    <<: *service
    build: # for all: builds of one tag at the same time can fail
      context: .
      dockerfile: deploy/Dockerfile
    command: [serve, ingest, --port, "8640"]

  fixer:
    <<: *service
    command: [serve, fixer, --port, "8640", --site, /site/site.toml]
    volumes: ["${WARDFLOW_SITE_DIR:-./cli/wardflow/example/general}:/site:ro"]
    environment:
      <<: *environment
      WARDFLOW_AGVS: ${WARDFLOW_AGVS:-}

  route-optimizer:
    <<: *service
    command: [serve, route-optimizer, --port, "8640"]

  cart-optimizer:
    <<: *service
    command: [serve, cart-optimizer, --port, "8640"]

  board:
    <<: *service
    command: [serve, board, --port, "8640"]
    ports: ["127.0.0.1:8640:8640"]
    environment:
      <<: *environment
      WARDFLOW_BOARD_TOKEN: ${WARDFLOW_BOARD_TOKEN:-} # without one, the board is read-only

  gateway: # only with `--profile opentcs`
    <<: *service
    profiles: [opentcs]
    command: [serve, gateway, --port, "8640", --site, /site/site.toml, --no-announce]
    volumes: ["${WARDFLOW_SITE_DIR:-./cli/wardflow/example/general}:/site:ro"]
    environment:
      <<: *environment
      WARDFLOW_OPENTCS: ${WARDFLOW_OPENTCS:-}
      WARDFLOW_OPENTCS_KEY: ${WARDFLOW_OPENTCS_KEY:-}
      WARDFLOW_OPENTCS_CA: ${WARDFLOW_OPENTCS_CA:-} # a file under /site

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9090/-/ready"]
      interval: 15s
    logging: *logging

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
    environment: # no account at all: anyone on this host may look, and nobody may change anything
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/wardflow.json
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:3000/api/health"]
      interval: 15s
    logging: *logging

volumes:
  kafka:
  prometheus:
