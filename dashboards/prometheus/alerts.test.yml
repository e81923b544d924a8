# promtool test rules alerts.test.yml
rule_files:
  - alerts.yml

tests:
  - interval: 1m
    input_series:
      - series: 'up{job="plugwatch",instance="a"}'
        values: 1 1 0x5
    alert_rule_test:
      - { eval_time: 3m, alertname: PlugwatchDown, exp_alerts: [] }
      - eval_time: 4m
        alertname: PlugwatchDown
        exp_alerts:
          - exp_labels: { job: plugwatch, instance: a, severity: critical }
            exp_annotations:
              summary: "a does not answer"
  - interval: 1m
    input_series:
      - series: 'plugwatch_keeping_up{job="plugwatch",instance="a"}'
        values: 1 1 0x5
    alert_rule_test:
      - { eval_time: 3m, alertname: PlugwatchFallingBehind, exp_alerts: [] }
      - eval_time: 4m
        alertname: PlugwatchFallingBehind
        exp_alerts:
          - exp_labels: { job: plugwatch, instance: a, severity: warning }
            exp_annotations:
              summary: "a is falling behind its input"
  - interval: 1m
    input_series:
      - series: 'plugwatch_source_up{job="plugwatch",instance="a",source="tcp://meter:9000"}'
        values: 1 1 0x5
    alert_rule_test:
      - { eval_time: 3m, alertname: PlugwatchSourceDown, exp_alerts: [] }
      - eval_time: 4m
        alertname: PlugwatchSourceDown
        exp_alerts:
          - exp_labels: { job: plugwatch, instance: a, severity: warning, source: "tcp://meter:9000" }
            exp_annotations:
              summary: "a has no connection to tcp://meter:9000"
  - interval: 1m
    input_series:
      - series: 'plugwatch_checkpoint_age_seconds{job="plugwatch",instance="a"}'
        values: 240+60x6
      - series: 'plugwatch_batch_interval_seconds{job="plugwatch",instance="a"}'
        values: 1x6
    alert_rule_test:
      - { eval_time: 3m, alertname: PlugwatchCheckpointStale, exp_alerts: [] }
      - eval_time: 4m
        alertname: PlugwatchCheckpointStale
        exp_alerts:
          - exp_labels: { job: plugwatch, instance: a, severity: warning }
            exp_annotations:
              summary: "a has not committed a checkpoint for over five minutes"
  - interval: 1m
    input_series:
      - series: 'plugwatch_clock_warning{job="plugwatch",instance="a",kind="source-ahead"}'
        values: 0 0 1x5
    alert_rule_test:
      - { eval_time: 3m, alertname: PlugwatchWrongClock, exp_alerts: [] }
      - eval_time: 4m
        alertname: PlugwatchWrongClock
        exp_alerts:
          - exp_labels: { job: plugwatch, instance: a, severity: warning, kind: source-ahead }
            exp_annotations:
              summary: "a has met a wrong clock (source-ahead)"
  - interval: 1m
    input_series:
      - series: 'plugwatch_held_back{job="plugwatch",instance="a"}'
        values: 0 0 1x5
    alert_rule_test:
      - { eval_time: 3m, alertname: PlugwatchHeldBack, exp_alerts: [] }
      - eval_time: 4m
        alertname: PlugwatchHeldBack
        exp_alerts:
          - exp_labels: { job: plugwatch, instance: a, severity: warning }
            exp_annotations:
              summary: "the results of a are held back; /api/status says by what"
