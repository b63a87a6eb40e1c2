// The referee's random streams.

#ifndef SADDLE_SERVER_BLOCKS_RANDOM_STREAMS_H_
#define SADDLE_SERVER_BLOCKS_RANDOM_STREAMS_H_

#include "saddle/common/random.h"
#include "saddle/common/seat.h"

namespace saddle {

// All of the referee's randomness in one match. Each seat's draws and noise have streams of their
// own, which are used alike whichever engine plays a block. So they show nothing of the opponent.
struct RandomStreams {
  explicit RandomStreams(uint64_t seed)
      : draws{{seed, "referee/row/draws"}, {seed, "referee/column/draws"}},
        noise{{seed, "referee/row/noise"}, {seed, "referee/column/noise"}},
        joint(seed, "referee/joint") {}

  // Bernoulli feedback: +1 or −1, with this mean.
  double Toss(double reward) { return 2 * joint.Uniform() < 1 + reward ? 1 : -1; }

  PerSeat<Random> draws;
  PerSeat<Random> noise;
  Random joint;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_BLOCKS_RANDOM_STREAMS_H_
