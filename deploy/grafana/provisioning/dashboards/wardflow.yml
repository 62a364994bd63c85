apiVersion: 1
providers:
  - name: Wardflow
    type: file
    options:
      path: /etc/grafana/dashboards
