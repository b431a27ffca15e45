# flexbay with Prometheus and Grafana, reachable from this machine only. See docs/operations.md.
services:
  flexbay:
    build: ..
    environment:
      FLEXBAY_TOKENS_FILE: /run/secrets/tokens
    secrets: [tokens]
    ports: ["127.0.0.1:50051:50051"]
    volumes: ["jobs:/var/lib/flexbay"]
    init: true
    restart: unless-stopped
    stop_grace_period: 15s

  prometheus:
    image: prom/prometheus:v2.53.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./alerts.yml:/etc/prometheus/alerts.yml:ro
      - metrics:/prometheus
    restart: unless-stopped

  grafana:
    image: grafana/grafana:11.1.0
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/datasource.yml:/etc/grafana/provisioning/datasources/flexbay.yml:ro
      - ./grafana/provider.yml:/etc/grafana/provisioning/dashboards/flexbay.yml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboards/flexbay.json:ro
    restart: unless-stopped

secrets:
  tokens:
    file: ./secrets/tokens

volumes:
  jobs:
  metrics:
