"""How delta and epsilon are shared out."""

# The share of delta that the intervals spend. The rest covers false alarms and an approximate simulator's own error.
INTERVAL_SHARE = 0.9

# Of epsilon: how close an approximate simulator must come, and what wide grids leave free for that. The reserve is the
# smaller, since most of a simulator's error is random and adds to the shots' own in quadrature.
SIMULATOR_SHARE = 1 / 8
SIMULATOR_RESERVE = 0.05
