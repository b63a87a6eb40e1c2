#ifndef SADDLE_SERVER_MATCH_PLAYED_ACTIONS_H_
#define SADDLE_SERVER_MATCH_PLAYED_ACTIONS_H_

#include <cmath>
#include <memory>
#include <vector>

#include "absl/types/span.h"
#include "saddle/server/match/block.h"
#include "saddle/server/match/random_streams.h"
#include "saddle/server/match/scoreboard.h"

namespace saddle {

// The replicas of a group, as its engine sees them.
struct Replicas {
  Index size() const { return std::ssize(boards); }

  std::vector<Scoreboard> boards;
  std::vector<RandomStreams> streams;
  std::vector<const Game*> games;
  // Those that have not ended, in order.
  std::vector<Index> live;
  // Neighbours that play the same game, and so take one product with each of its matrices.
  struct Run {
    Index first;
    Index count;
  };
  std::vector<Run> runs;
};

// The action that one seat plays in each replica in one round, or its point in one step. Every
// matrix has a column per replica. What is found for a menu is kept for as long as the menu stays.
class PlayedActions {
 public:
  PlayedActions(Seat seat, Replicas& replicas);

  // Draws the actions, and forgets what no longer holds.
  void Choose(const Block& block);

  const std::vector<uint32_t>& choices() const { return choices_; }
  // Whether all are unit vectors of a dense game. Those are never written out.
  bool are_unit_vectors() const { return are_unit_vectors_; }
  Index Coordinate(Index replica) const { return menu_->unit_vectors[choices_[replica]]; }

  // Unless they are unit vectors.
  auto Point(Index replica) const {
    return Eigen::Map<const Vector>(points_ + replica * dimension_, dimension_);
  }
  PointColumns Points(const Replicas::Run& run) const {
    return {points_ + run.first * dimension_, dimension_, run.count};
  }
  // What each action offers the opponent. Unless they are unit vectors, FindOffers must come first.
  void FindOffers();
  const Matrix& offers() const { return offers_; }
  auto Offer(Index replica) const {
    return are_unit_vectors() ? unit_offers_[replica]->col(Coordinate(replica))
                              : offers_.col(replica);
  }

  bool has_costs() const { return has_costs_; }
  double Cost(Index replica) {
    if (!has_costs_) return 0;
    const double known = costs_(choices_[replica], replica);
    return std::isnan(known) ? FindCost(replica) : known;
  }
  void SetCost(Index replica, double cost) { costs_(choices_[replica], replica) = cost; }
  // It takes an oracle call, the first time that a replica plays the action.
  double Concession(Index replica) {
    const double known = concessions_(choices_[replica], replica);
    return std::isnan(known) ? FindConcession(replica) : known;
  }

 private:
  double FindCost(Index replica);
  double FindConcession(Index replica);

  Seat seat_;
  Replicas& replicas_;
  Index dimension_;
  bool has_costs_ = false;
  std::vector<const Matrix*> unit_offers_;

  std::shared_ptr<const Menu> menu_;
  bool are_unit_vectors_ = false;
  bool is_dense_ = true;
  bool is_held_ = false;  // The block has one action.
  std::vector<uint32_t> choices_;
  const double* points_ = nullptr;  // In the menu if they lie there in order, and else below.
  Matrix written_points_;
  Matrix offers_;
  bool has_offers_ = false;
  // By the menu's action; NaN until it is needed.
  Matrix costs_;
  Matrix concessions_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_PLAYED_ACTIONS_H_
