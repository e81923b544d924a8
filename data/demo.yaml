# The demo's config.
tariff: { currency: EUR, price: 0.32, periods: [{ from: "22:00", to: "06:00", price: 0.21 }] }
