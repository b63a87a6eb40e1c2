#include "saddle/player/learners/catalog.h"

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "saddle/common/base/status.h"
#include "saddle/common/sets/kind.h"
#include "saddle/player/play.h"
#include "saddle/v1/action_set.pb.h"

namespace saddle {

// Each is defined in its learner's file.
Entry OftrlEntry();
Entry TurnsEntry();
Entry BatchedEntry();
Entry BatchedSampledEntry();
Entry OftrlNoisyEntry();
Entry Exp3Entry();
Entry LogBarrierEntry();
Entry IxOmdEntry();
Entry A2lOmwuEntry();
Entry OnePointEntry();
Entry TsallisInfEntry();
Entry SmoothedResponseEntry();
Entry BarrierEntry();
Entry BravoEntry();
Entry FixedEntry();

const std::vector<Entry>& Catalog() {
  static const std::vector<Entry> kCatalog = {
      OftrlEntry(),      TurnsEntry(),    BatchedEntry(),    BatchedSampledEntry(),
      OftrlNoisyEntry(), Exp3Entry(),     LogBarrierEntry(), IxOmdEntry(),
      A2lOmwuEntry(),    OnePointEntry(), TsallisInfEntry(), SmoothedResponseEntry(),
      BarrierEntry(),    BravoEntry(),    FixedEntry(),
  };
  return kCatalog;
}

namespace {

Matrix AfterEmptySequence(const Matrix& points) {
  Matrix lifted(points.rows() + 1, points.cols());
  lifted << Matrix::Ones(1, points.cols()), points;
  return lifted;
}

class OneDecision final : public Learner {
 public:
  OneDecision(std::unique_ptr<ActionSet> simplex, std::unique_ptr<Learner> learner)
      : simplex_(std::move(simplex)), learner_(std::move(learner)) {}

  Plan Propose() override {
    Plan plan = learner_->Propose();
    plan.actions = AfterEmptySequence(plan.actions);
    if (!plan.anchors) return plan;
    if (std::exchange(anchors_, plan.anchors) != plan.anchors) {
      lifted_anchors_ = std::make_shared<Matrix>(AfterEmptySequence(*anchors_));
    }
    plan.anchors = lifted_anchors_;
    return plan;
  }

  void Observe(const Tally& tally) override { learner_->Observe(tally); }

 private:
  std::unique_ptr<ActionSet> simplex_;
  std::unique_ptr<Learner> learner_;
  std::shared_ptr<const Matrix> anchors_;
  std::shared_ptr<const Matrix> lifted_anchors_;
};

// A tree of one decision is a simplex behind the empty sequence, whose coordinate is always 1.
// OpenSpiel's matrix games have such trees. Each decision takes one dimension from the span.
bool IsOneDecision(const Setting& setting) {
  return setting.kind == "tree" && setting.set.SpanDimension() == setting.set.dimension() - 1;
}

// Plays such a tree with a learner that is made for the simplex.
absl::StatusOr<std::unique_ptr<Learner>> PlayAsSimplex(const Setting& setting,
                                                       const LearnerFactory& make_learner) {
  v1::ActionSet description;
  description.set_dimension(setting.set.dimension() - 1);
  description.mutable_simplex();
  ASSIGN_OR_RETURN(auto simplex, MakeActionSet(description));
  ASSIGN_OR_RETURN(auto learner, make_learner({*simplex, "simplex", setting.seat, setting.random,
                                               setting.is_bilinear, setting.has_raw_rewards}));
  return std::make_unique<OneDecision>(std::move(simplex), std::move(learner));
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
  if (has_corners && entry.sets == Entry::Sets::kAnyAndLarge) return absl::OkStatus();
  return Invalid(entry.name, " plays a ", setting.kind, " of up to ", kMaxLearnerDimension,
                 " coordinates, but the ", SeatName(setting.seat), " player's has ", dimension,
                 has_corners ? "; turns plays one of any size" : "");
}

absl::StatusOr<Entry::Values> ReadValues(const Entry& entry, absl::string_view text) {
  Entry::Values values;
  for (const absl::string_view assignment : absl::StrSplit(text, ',', absl::SkipEmpty())) {
    const std::pair<std::string, std::string> parts =
        absl::StrSplit(assignment, absl::MaxSplits('=', 1));
    const auto& [key, number] = parts;
    const auto parameter = std::ranges::find(entry.parameters, key, &Entry::Parameter::name);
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
  for (const Entry::Parameter& parameter : entry.parameters) {
    values.emplace(parameter.name, parameter.fallback);
  }
  return values;
}

absl::StatusOr<const Entry*> FindEntry(absl::string_view specification) {
  const absl::string_view name = specification.substr(0, specification.find(':'));
  const auto entry = std::ranges::find(Catalog(), name, &Entry::name);
  if (entry != Catalog().end()) return &*entry;
  return Invalid("unknown learner \"", name, "\"; the learners are ", Names(Catalog()));
}

}  // namespace

absl::StatusOr<LearnerFactory> FindLearner(absl::string_view specification) {
  ASSIGN_OR_RETURN(const Entry* entry, FindEntry(specification));
  const std::pair<absl::string_view, absl::string_view> parts =
      absl::StrSplit(specification, absl::MaxSplits(':', 1));
  ASSIGN_OR_RETURN(const Entry::Values values, ReadValues(*entry, parts.second));
  return [entry, values](const Setting& setting) -> Entry::Made {
    const auto make = [&](const Setting& own) -> Entry::Made {
      RETURN_IF_ERROR(CheckSize(*entry, own));
      return entry->make(own, values);
    };
    if ((entry->sets < Entry::Sets::kAny || entry->prefers_simplex) && IsOneDecision(setting))
      return PlayAsSimplex(setting, make);
    if (entry->sets != Entry::Sets::kSimplex || setting.kind == "simplex") return make(setting);
    return Invalid(entry->name, " plays only on a simplex, but the ", SeatName(setting.seat),
                   " player's set is a ", setting.kind);
  };
}

absl::StatusOr<v1::Join> JoinAs(const std::string& specification, bool any_replicas) {
  v1::Join join;
  join.set_name(specification);
  join.set_built_in(true);
  join.set_takes_replicas(any_replicas);
  if (specification.empty()) return join;
  RETURN_IF_ERROR(FindLearner(specification).status());
  const Entry* entry = FindEntry(specification).value();
  join.set_takes_replicas(entry->plays_replicas || any_replicas);
  join.set_takes_replica_steps(entry->holds_still && any_replicas);
  join.set_assumes_unit_rewards(!entry->takes_any_scale);
  return join;
}

std::string ListDefaults(absl::string_view name) {
  std::string text;
  for (const Entry::Parameter& parameter : FindEntry(name).value()->parameters)
    absl::StrAppend(&text, parameter.name, "=", parameter.fallback, "\n");
  return text;
}

std::string DescribeLearners() {
  std::string text = "Learners:\n";
  for (const Entry& entry : Catalog()) {
    absl::StrAppendFormat(&text, "  %-17s  %s%s\n", entry.name, entry.help,
                          entry.sets == Entry::Sets::kSimplex ? "; simplex only" : "");
    for (const Entry::Parameter& parameter : entry.parameters) {
      absl::StrAppendFormat(&text, "      %-20s%s\n",
                            absl::StrCat(parameter.name, "=", parameter.fallback), parameter.help);
    }
  }
  return text;
}

}  // namespace saddle
