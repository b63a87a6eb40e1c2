"""`saddle.Result` and `saddle.Sweep`: stored results as tables, slopes and figures."""
