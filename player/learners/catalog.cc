#include "saddle/player/learners/catalog.h"

#include <algorithm>
#include <map>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/player/learners/a2l_omwu.h"
#include "saddle/player/learners/exp3.h"
#include "saddle/player/learners/fixed.h"
#include "saddle/player/learners/ix_omd.h"
#include "saddle/player/learners/log_barrier.h"
#include "saddle/player/learners/oftrl.h"
#include "saddle/player/learners/one_point.h"
#include "saddle/player/learners/turns.h"

namespace saddle {
namespace {

// The exploration points of a larger set would not fit in one message.
constexpr Index kMaxLearnerDimension = 2800;

using Values = std::map<std::string, double, std::less<>>;
using Made = absl::StatusOr<std::unique_ptr<Learner>>;

struct Parameter {
  const char* name;
  double fallback;
  double low;
  double high;
  const char* help;
};

struct Entry {
  const char* name;
  const char* help;
  bool simplex_only;
  std::vector<Parameter> parameters;
  Made (*make)(const Setting&, const Values&);
};

constexpr OftrlOptions kPaper;
constexpr LogBarrierOptions kBarrier;
constexpr Parameter kStep = {"eta", kPaper.step, 1e-9, 1e9, "step size"};
constexpr Parameter kDelta = {"delta", kPaper.delta, 1e-100, 0.5,
                              "failure probability; the same for both players"};

Made MakeFixed(const Setting& setting, const Values& values) {
  const ActionSet& set = setting.set;
  const auto corner = static_cast<Index>(values.at("corner"));
  if (static_cast<double>(corner) != values.at("corner") || corner > set.dimension()) {
    return Invalid("fixed: corner should be a whole number from 0 to ", set.dimension());
  }
  return std::make_unique<Fixed>(corner == 0
                                     ? Centre(set.MakeFrame().spanner)
                                     : set.Maximize(Vector::Unit(set.dimension(), corner - 1)));
}

const std::vector<Entry>& Catalog() {
  static const std::vector<Entry> kCatalog = {
      {"oftrl",
       "Algorithm 1 of Maiti et al. (2026); needs exact payoffs",
       false,
       {kStep,
        kDelta,
        {"mixing_power", kPaper.mixing_power, 0, 8, "probes move t^-mixing_power of the way"},
        {"length_power", kPaper.length_power, 0, 16,
         "phase t has ln(8t^2/delta) t^length_power rounds"}},
       [](const Setting& setting, const Values& values) -> Made {
         return std::make_unique<Oftrl>(setting.set,
                                        OftrlOptions{.step = values.at("eta"),
                                                     .delta = values.at("delta"),
                                                     .mixing_power = values.at("mixing_power"),
                                                     .length_power = values.at("length_power")});
       }},
      {"turns",
       "takes turns to measure exact gradients; needs exact payoffs, and itself as opponent",
       false,
       {},
       [](const Setting& setting, const Values& /*values*/) -> Made {
         return std::make_unique<Turns>(setting.set, setting.seat);
       }},
      {"oftrl-noisy",
       "oftrl on a schedule that survives noise",
       false,
       {kStep,
        kDelta,
        {"noise", 0.25, 0, 1e6,
         "the noise's deviation divided by the scale; the same for both players"}},
       [](const Setting& setting, const Values& values) -> Made {
         OftrlOptions options = OftrlOptions::ForNoise(values.at("noise"));
         options.step = values.at("eta");
         options.delta = values.at("delta");
         return std::make_unique<Oftrl>(setting.set, options);
       }},
      {"exp3",
       "Auer et al. (2002); only its time average converges",
       true,
       {{"eta", 1, 1e-9, 1e9, "a factor on the textbook step size"}},
       [](const Setting& setting, const Values& values) -> Made {
         return std::make_unique<Exp3>(setting.set.dimension(), values.at("eta"));
       }},
      {"log-barrier",
       "a reconstruction of Fiegel et al. (2026)",
       true,
       {{"eta", kBarrier.step, 1e-9, 1e3, "step size"},
        {"tau", kBarrier.regularization, 0, 1e3, "regularisation"},
        {"offset", kBarrier.offset, 0, 1e18, "added to the round in both schedules"}},
       [](const Setting& setting, const Values& values) -> Made {
         return std::make_unique<LogBarrier>(setting.set.dimension(),
                                             LogBarrierOptions{.step = values.at("eta"),
                                                               .regularization = values.at("tau"),
                                                               .offset = values.at("offset")});
       }},
      {"ix-omd",
       "a reconstruction of Cai et al. (2023)",
       true,
       {},
       [](const Setting& setting, const Values& /*values*/) -> Made {
         return std::make_unique<IxOmd>(setting.set.dimension());
       }},
      {"a2l-omwu",
       "a reconstruction of Cai et al. (2025)",
       true,
       {kStep},
       [](const Setting& setting, const Values& values) -> Made {
         return std::make_unique<A2lOmwu>(setting.set.dimension(), values.at("eta"));
       }},
      {"one-point",
       "a reconstruction in the family of Dong et al. (2024)",
       false,
       {{"eta", 1, 1e-9, 1e9, "step size"},
        {"pull", 1, 0, 1e9, "toward the centre; with 0 it circles for ever"}},
       [](const Setting& setting, const Values& values) -> Made {
         return std::make_unique<OnePoint>(setting.set, values.at("eta"), values.at("pull"));
       }},
      {"fixed",
       "one action for ever",
       false,
       {{"corner", 0, 0, kMaxLearnerDimension,
         "maximise this coordinate, counted from 1; 0 plays the centre"}},
       MakeFixed},
  };
  return kCatalog;
}

template <typename Named>
std::string Names(const std::vector<Named>& list) {
  if (list.empty()) return "none";
  return absl::StrJoin(list, ", ", [](std::string* out, const Named& item) { *out += item.name; });
}

absl::Status CheckSize(const Entry& entry, const Setting& setting) {
  const Index dimension = setting.set.dimension();
  if (dimension <= kMaxLearnerDimension) return absl::OkStatus();
  const bool has_corners = setting.set.MakeCorners() != nullptr;
  if (has_corners && entry.name == absl::string_view("turns")) return absl::OkStatus();
  return Invalid(entry.name, " plays a ", setting.kind, " of up to ", kMaxLearnerDimension,
                 " coordinates, but the ", SeatName(setting.seat), " player's has ", dimension,
                 has_corners ? "; turns plays one of any size" : "");
}

absl::StatusOr<Values> ReadValues(const Entry& entry, absl::string_view text) {
  Values values;
  for (const absl::string_view assignment : absl::StrSplit(text, ',', absl::SkipEmpty())) {
    const std::pair<std::string, std::string> parts =
        absl::StrSplit(assignment, absl::MaxSplits('=', 1));
    const auto& [key, number] = parts;
    const auto parameter = std::ranges::find(entry.parameters, key, &Parameter::name);
    if (parameter == entry.parameters.end()) {
      return Invalid(entry.name, " has no parameter \"", key, "\"; it has ",
                     Names(entry.parameters));
    }
    double value = 0;
    if (!absl::SimpleAtod(number, &value) ||
        !(value >= parameter->low && value <= parameter->high)) {
      return Invalid(entry.name, ": ", key, " is \"", number, "\", but should be a number from ",
                     parameter->low, " to ", parameter->high);
    }
    if (!values.emplace(key, value).second) {
      return Invalid(entry.name, ": ", key, " is given twice");
    }
  }
  for (const Parameter& parameter : entry.parameters) {
    values.emplace(parameter.name, parameter.fallback);
  }
  return values;
}

}  // namespace

absl::StatusOr<LearnerFactory> FindLearner(absl::string_view specification) {
  const std::pair<std::string, std::string> parts =
      absl::StrSplit(specification, absl::MaxSplits(':', 1));
  const auto entry = std::ranges::find(Catalog(), parts.first, &Entry::name);
  if (entry == Catalog().end()) {
    return Invalid("unknown learner \"", parts.first, "\"; the learners are ", Names(Catalog()));
  }
  ASSIGN_OR_RETURN(const Values values, ReadValues(*entry, parts.second));
  return [entry, values](const Setting& setting) -> Made {
    if (entry->simplex_only && setting.kind != "simplex") {
      return Invalid(entry->name, " plays only on a simplex, but the ", SeatName(setting.seat),
                     " player's set is a ", setting.kind);
    }
    RETURN_IF_ERROR(CheckSize(*entry, setting));
    return entry->make(setting, values);
  };
}

std::string DescribeLearners() {
  std::string text = "Learners:\n";
  for (const Entry& entry : Catalog()) {
    absl::StrAppendFormat(&text, "  %-13s%s%s\n", entry.name, entry.help,
                          entry.simplex_only ? "; simplex only" : "");
    for (const Parameter& parameter : entry.parameters) {
      absl::StrAppendFormat(&text, "      %-20s%s\n",
                            absl::StrCat(parameter.name, "=", parameter.fallback), parameter.help);
    }
  }
  return text;
}

}  // namespace saddle
