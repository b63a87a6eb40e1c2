// Reads Gambit's .efg files.

#ifndef SADDLE_SERVER_READ_EFG_H_
#define SADDLE_SERVER_READ_EFG_H_

#include "saddle/server/game/sequence_form.h"
#include "saddle/server/text/text.h"

namespace saddle {

struct LabelledTree {
  SequenceForm form;
  std::string title;
  Notes notes;
};

// Gambit's extensive form, for two players with perfect recall whose payoffs have a constant sum.
absl::StatusOr<LabelledTree> ReadEfg(const Text& text);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_EFG_H_
