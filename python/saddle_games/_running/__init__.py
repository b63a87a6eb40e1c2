"""`saddle.match` and `saddle.sweep`, which write the inputs and run the program `saddle`."""
