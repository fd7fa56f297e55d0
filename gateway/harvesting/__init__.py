"""Partners that are harvested: their options, runs, sweeps and schedules."""
