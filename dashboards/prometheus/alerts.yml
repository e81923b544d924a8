groups:
  - name: plugwatch
    rules:
      - alert: PlugwatchDown
        expr: up{job="plugwatch"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} does not answer"
      - alert: PlugwatchFallingBehind
        expr: plugwatch_keeping_up == 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} is falling behind its input"
      - alert: PlugwatchSourceDown
        expr: plugwatch_source_up == 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has no connection to {{ $labels.source }}"
      - alert: PlugwatchCheckpointStale
        expr: >-
          plugwatch_checkpoint_age_seconds > 300
          and plugwatch_checkpoint_age_seconds > 3 * plugwatch_batch_interval_seconds
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has not committed a checkpoint for over five minutes"
      - alert: PlugwatchHeldBack
        expr: plugwatch_held_back == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "the results of {{ $labels.instance }} are held back; /api/status says by what"
      - alert: PlugwatchWrongClock
        expr: plugwatch_clock_warning == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has met a wrong clock ({{ $labels.kind }})"
