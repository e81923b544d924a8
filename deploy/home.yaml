# home.yaml
# Your broker, and all of its topics.
from: "mqtt://127.0.0.1:1883/#"

# Where days begin, and what a kWh costs.
timezone: Europe/Berlin
tariff: { currency: EUR, price: 0.32 }

# Alerts are also printed, and forecasts are learned from each plug's past.
report: [alerts, forecast]
forecast_model: learned

# Two folders: what outlives a restart, and every reading, for charts and energy.
checkpoint: state
archive: past

# Your phone. The URL is in PLUGWATCH_WEBHOOK.
webhook: env
webhook_format: ntfy

# For Home Assistant. Delete it if you have none.
publish: mqtt://127.0.0.1:1883/plugwatch

# Delete this once your phone has rung.
rules:
  - { name: test, above: 1kW, for: 0s }
