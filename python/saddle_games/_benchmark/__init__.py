"""`saddle.suite` and `saddle.benchmark`: the games, the baselines, and the report on a learner."""
