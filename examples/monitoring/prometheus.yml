# Scrapes two racks. The alert rules and the dashboard tell racks apart by `instance`, and need the job's name.
rule_files: [alerts.yml]

scrape_configs:
  # A token belongs to one rack, so each has an entry of its own, and the label `job` puts them together again.
  - job_name: rack-1
    scheme: https
    scrape_interval: 15s
    authorization: {credentials_file: /etc/prometheus/cellbench/rack-1.token}
    static_configs: [{targets: ["192.0.2.101:8080"], labels: {job: cellbench, instance: rack-1}}]
  - job_name: rack-2
    scheme: https
    scrape_interval: 15s
    authorization: {credentials_file: /etc/prometheus/cellbench/rack-2.token}
    static_configs: [{targets: ["192.0.2.102:8080"], labels: {job: cellbench, instance: rack-2}}]
