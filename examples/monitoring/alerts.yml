# Prometheus alert rules for any number of racks. They add to each rack's own alarms, and protect no cell.
groups:
  - name: cellbench
    rules:
      - alert: CellbenchRackDown
        expr: up{job="cellbench"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer. Outputs without a watchdog may still be on."
      - alert: CellbenchOutputOutOfReach
        expr: cellbench_output_may_be_on == 1 and (cellbench_link_up == 0 or cellbench_faulted == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The output of {{ $labels.channel }} on {{ $labels.instance }} may be on, with nothing in control of it."
      - alert: CellbenchChannelFaulted
        expr: cellbench_faulted == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.channel }} on {{ $labels.instance }} has tripped."
      - alert: CellbenchUnhealthy
        expr: cellbench_healthy == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Control or storage is stuck on {{ $labels.instance }}."
      - alert: CellbenchDeviceDown
        expr: cellbench_device_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.device }} on {{ $labels.instance }} does not answer."
      - alert: CellbenchRunPaused
        expr: cellbench_paused == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.channel }} on {{ $labels.instance }} has been paused for an hour."
      - alert: CellbenchReadingsMissed
        expr: rate(cellbench_missed_readings_total[10m]) > 0.05 * rate(cellbench_readings_total[10m])
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.channel }} on {{ $labels.instance }} is read less often than its protocol asks."
      - alert: CellbenchDiskFilling
        expr: cellbench_disk_free_bytes < 2e9 or predict_linear(cellbench_disk_free_bytes[6h], 3 * 86400) < 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "The data disk of {{ $labels.instance }} is nearly full, or will be within three days."
      - alert: CellbenchRestarting
        expr: changes(process_start_time_seconds{job="cellbench"}[1h]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "The daemon on {{ $labels.instance }} keeps restarting."
      - alert: CellbenchAlertsUndelivered
        expr: cellbench_alerts_waiting > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot deliver its own alarms."
      - alert: CellbenchMqttDown
        expr: cellbench_mqtt_connected == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot publish to its MQTT broker."
