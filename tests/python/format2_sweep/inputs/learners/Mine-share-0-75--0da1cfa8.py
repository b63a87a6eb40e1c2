# Plays the learner that is pickled beside it. Version 1742e69085b1d6d22771902f027598f75a9162a47f29aa92c599c13542ccff7b-e118edf002062070.
from saddle_games._guest import main

main(__file__, 'Mine(share=0.75)')
