"""From an instrument's readings to anomalies."""
