# Plays the learner that is pickled beside it: 8e271af0cb215ae8aa7204dd8d01bd7befc2813dd70530691e7bd1954aa68a2e
from saddle_games._guest import main

main(__file__, 'Mine(share=0.75)')
