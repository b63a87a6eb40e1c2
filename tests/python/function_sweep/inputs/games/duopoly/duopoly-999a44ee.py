# Serves the payoff function that is pickled beside it. Version 65915f6a8dbd97ef19f69fe09377b7c16411252635b50d55459a7be474080488-e75b5b1265cf2aca.
from saddle_games._guest import main

main(__file__, 'duopoly', 'payoff')
