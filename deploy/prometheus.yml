global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files:
  - alerts.yml
scrape_configs:
  - job_name: flexbay
    static_configs:
      - targets: ["flexbay:9464"]
