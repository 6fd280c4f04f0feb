"""From each outage to the cable that failed."""
