# Plays the learner that is pickled beside it. Version eeebd7b4f29a7d1e6c7f8ae87d20f861ed550af99f235c07fac0f2d03e068e2c-1e66f0fa92122b35.
from saddle_games._guest import main

main(__file__, 'Third')
