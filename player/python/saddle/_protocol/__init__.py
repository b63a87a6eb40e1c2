"""The client's side of the protocol: it connects a learner or a payoff function to the referee."""
