// The two seats of a match, row and column, and a pair of values with one for each.

#ifndef SADDLE_COMMON_SEAT_H_
#define SADDLE_COMMON_SEAT_H_

#include <array>
#include <cstdint>

namespace saddle {

enum class Seat : uint8_t { kRow, kColumn };

inline constexpr std::array<Seat, 2> kSeats = {Seat::kRow, Seat::kColumn};

constexpr Seat Opponent(Seat seat) { return seat == Seat::kRow ? Seat::kColumn : Seat::kRow; }
constexpr const char* SeatName(Seat seat) { return seat == Seat::kRow ? "row" : "column"; }

template <typename T>
struct PerSeat {
  T& operator[](Seat seat) { return seat == Seat::kRow ? row : column; }
  const T& operator[](Seat seat) const { return seat == Seat::kRow ? row : column; }
  bool operator==(const PerSeat&) const = default;

  T row{};
  T column{};
};

}  // namespace saddle

#endif  // SADDLE_COMMON_SEAT_H_
