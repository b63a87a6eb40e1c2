// One cell of the cross-play table in the report of a tournament.

#ifndef SADDLE_SERVER_REPORT_CROSS_PLAY_H_
#define SADDLE_SERVER_REPORT_CROSS_PLAY_H_

#include <cmath>
#include <cstddef>

#include "saddle/common/seat.h"
#include "saddle/server/results/stored.h"

namespace saddle {

// How the matches of one row player against one column player came out. There is no payoff if any
// has failed, since a player that crashes whenever it loses would have a flattering mean.
struct CrossPlayCell {
  void Add(const StoredResult& result) {
    if (result.has_failed()) payoff_sum = NAN;
    if (result.status == "finished") {
      ++finished;
      payoff_sum += result.scores.mean_payoff;
    } else if (result.status == "forfeit") {
      // If neither player joined, the result names none.
      for (const Seat seat : kSeats)
        forfeits[seat] += result.forfeited_by != SeatName(Opponent(seat)) ? 1 : 0;
    }
  }

  double MeanPayoff() const {
    return finished > 0 ? payoff_sum / static_cast<double>(finished) : NAN;
  }

  size_t finished = 0;
  double payoff_sum = 0;
  PerSeat<size_t> forfeits = {};
};

}  // namespace saddle

#endif  // SADDLE_SERVER_REPORT_CROSS_PLAY_H_
