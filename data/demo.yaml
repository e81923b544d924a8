# The demo's config. The built-in alerts need hours of each plug's past; a rule speaks up at once.
rules:
  - name: Over 2 kW
    above: 2000
    for: 2m
