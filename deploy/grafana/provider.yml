apiVersion: 1
providers:
  - {name: flexbay, type: file, options: {path: /etc/grafana/dashboards}}
