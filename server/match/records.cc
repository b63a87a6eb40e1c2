#include "saddle/server/match/records.h"

#include <algorithm>

#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"

namespace saddle {

absl::Status Records::Add(const v1::Record& record, const Rules& rules) {
  constexpr size_t kMaxNames = 32;
  constexpr size_t kMaxNameBytes = 100;
  const size_t index = std::ranges::find(names, record.name()) - names.begin();
  if (index == kMaxNames || record.name().size() > kMaxNameBytes ||
      record.name() != Printable(record.name(), 2 * kMaxNameBytes)) {
    return Invalid("records have at most ", kMaxNames, " names, of up to ", kMaxNameBytes,
                   " printable bytes");
  }
  if (record.values_size() != int64_t{record.rounds_size()} * rules.replicas) {
    return Invalid("a record needs a value for each of its rounds in each replica");
  }
  if (index == names.size()) names.push_back(record.name());
  const double* values = record.values().data();
  for (const uint64_t round : record.rounds()) {
    if (round == 0 || round > rules.rounds || rules.NextRow(round - 1) != round) {
      return Invalid("a record's round, ", round, ", is not among trace_rounds");
    }
    rows[round][index].assign(values, values + rules.replicas);
    values += rules.replicas;
  }
  return absl::OkStatus();
}

}  // namespace saddle
