"""How delta is shared out."""

# The share of delta that the intervals spend. The rest covers false alarms and an approximate simulator's own error.
INTERVAL_SHARE = 0.9
