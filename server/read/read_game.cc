#include "saddle/server/read/read_game.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/read/gambit.h"
#include "saddle/server/read/labelled_matrix.h"
#include "saddle/server/read/number.h"
#include "saddle/server/read/toml_side.h"

namespace saddle {
namespace {

bool HasExtension(const Path& path, std::initializer_list<absl::string_view> extensions) {
  return std::ranges::find(extensions, absl::AsciiStrToLower(path.extension().string())) !=
         extensions.end();
}

absl::StatusOr<LabelledMatrix> ParseMatrix(const Path& path, std::string bytes) {
  if (HasExtension(path, {".npz"})) {
    return Invalid(path.string(),
                   ": this is an archive of arrays; write the matrix alone with numpy.save");
  }
  if (HasExtension(path, {".xls", ".xlsx", ".xlsm", ".xlsb", ".ods", ".numbers"}) ||
      absl::StartsWith(bytes, "PK\x03\x04") || absl::StartsWith(bytes, "\xD0\xCF\x11\xE0")) {
    return Invalid(path.string(),
                   ": this is a workbook or an archive; save the sheet with the payoffs as CSV");
  }
  if (HasExtension(path, {".npy"})) return ReadNpy(path.string(), bytes);
  if (!HasExtension(path, {".csv", ".tsv", ".txt", ".nfg"})) {
    return Invalid(
        path.string(),
        ": the extension should name the format: .csv, .tsv, .txt, .npy or .nfg for a matrix, "
        ".efg for a tree, .toml for any other game");
  }
  ASSIGN_OR_RETURN(const Text text, DecodeText(path.string(), std::move(bytes)));
  return HasExtension(path, {".nfg"}) ? ReadNfg(text) : ReadTable(text);
}

// What a TOML file says of the game beside its payoffs. Any other file says nothing.
struct Keys {
  std::optional<TomlValue> Find(absl::string_view key) const {
    return root ? root->Find(key) : std::nullopt;
  }

  std::optional<TomlValue> root;
  RewardOptions options;
};

absl::StatusOr<Game> Assemble(LabelledMatrix matrix, const Keys& keys) {
  PerSeat<Side> sides;
  for (const Seat seat : kSeats) {
    const Index dimension = seat == Seat::kRow ? matrix.values.rows() : matrix.values.cols();
    const std::optional<TomlValue> table = keys.Find(SeatName(seat));
    std::vector<std::string>& labels = matrix.labels[seat];
    ASSIGN_OR_RETURN(sides[seat], table ? ReadSide(*table, dimension, std::move(labels))
                                        : Side::Simplex(dimension, std::move(labels)));
    if (table) RETURN_IF_ERROR(ReadCost(*table, sides[seat]));
  }
  Game game = Game::Create(std::move(sides), std::move(matrix.values), keys.options);
  game.name = std::move(matrix.title);
  game.notes = std::move(matrix.notes);
  return game;
}

absl::StatusOr<Game> ParseTree(const Path& path, std::string bytes, const Keys& keys) {
  ASSIGN_OR_RETURN(const Text text, DecodeText(path.string(), std::move(bytes)));
  ASSIGN_OR_RETURN(GameTree tree, ReadEfg(text));
  PerSeat<Side> sides;
  for (const Seat seat : kSeats) {
    ASSIGN_OR_RETURN(sides[seat], At(text.Line(0), TakeSide(tree, seat)));
    if (const std::optional<TomlValue> table = keys.Find(SeatName(seat))) {
      RETURN_IF_ERROR(table->AllowOnly({"cost"}));  // A tree brings its own sets.
      RETURN_IF_ERROR(ReadCost(*table, sides[seat]));
    }
  }
  return MakeTreeGame(std::move(sides), tree, keys.options);
}

// A DataFrame: its numbers in a .npy file, where NaN is an empty cell, and its labels. An axis
// without labels has pandas' default index.
absl::StatusOr<LabelledMatrix> ReadFrame(const Path& path, absl::string_view bytes,
                                         const TomlValue& labels) {
  ASSIGN_OR_RETURN(LabelledMatrix table, ReadNpy(path.string(), bytes, /*allows_nan=*/true));
  RETURN_IF_ERROR(labels.AllowOnly({"row", "column"}));
  for (const Seat seat : kSeats) {
    const std::optional<TomlValue> list = labels.Find(SeatName(seat));
    const Index count = seat == Seat::kRow ? table.values.rows() : table.values.cols();
    for (Index i = 0; !list && i < count; ++i) table.labels[seat].push_back(absl::StrCat(i));
    if (!list) continue;
    ASSIGN_OR_RETURN(table.labels[seat], list->Strings());
    if (std::ssize(table.labels[seat]) != count)
      return list->Error("should have ", count, " labels");
  }
  if (!labels.Find("row") && MayStartWithKeys(table)) {
    return MessageAt({path.string()}, "the first column, ", Quoted(table.labels.column[0]),
                     ", could name the rows or be an action. For names, make it the index or make "
                     "it strings; for an action, give table.to_numpy()")
        .ToStatus();
  }
  RETURN_IF_ERROR(CheckTable(table, [&](Index row, Index column, const std::string& words) {
    if (row < 0 || column < 0) return MessageAt({path.string()}, words).ToStatus();
    return MessageAt({path.string()}, "the cell in row ", Quoted(table.labels.row[row]),
                     " and column ", Quoted(table.labels.column[column]), words)
        .ToStatus();
  }));
  return table;
}

absl::StatusOr<Game> ParsePayoffs(const Path& path, std::string bytes, const Keys& keys) {
  if (HasExtension(path, {".efg"})) return ParseTree(path, std::move(bytes), keys);
  const std::optional<TomlValue> labels = keys.Find("table_labels");
  ASSIGN_OR_RETURN(LabelledMatrix matrix,
                   labels ? ReadFrame(path, bytes, *labels) : ParseMatrix(path, std::move(bytes)));
  return Assemble(std::move(matrix), keys);
}

absl::StatusOr<Game> ReadFunctionGame(const TomlValue& root, const TomlValue& payoff,
                                      const RewardOptions& options) {
  ASSIGN_OR_RETURN(const std::string kind, payoff.String());
  if (kind != "function") {
    return payoff.Error(Quoted(kind),
                        " should be \"function\". A game file never names a program; "
                        "give that with --payoff-command");
  }
  if (root.Find("matrix") || root.Find("matrix_file"))
    return payoff.Error("a game that is given by a function has no matrix");
  PerSeat<Side> sides;
  for (const Seat seat : kSeats) {
    const std::optional<TomlValue> table = root.Find(SeatName(seat));
    if (!table)
      return payoff.Error("a function needs a table [", SeatName(seat), "] with its dimension");
    ASSIGN_OR_RETURN(sides[seat], ReadFunctionSide(*table));
  }
  return Game::OfFunction(std::move(sides), options);
}

// A matrix_file becomes part of `digest`.
absl::StatusOr<Game> ReadTomlPayoffs(const Path& path, const TomlValue& root,
                                     const RewardOptions& options, std::string& digest) try {
  if (const std::optional<TomlValue> payoff = root.Find("payoff"))
    return ReadFunctionGame(root, *payoff, options);
  const std::optional<TomlValue> matrix = root.Find("matrix");
  const std::optional<TomlValue> file = root.Find("matrix_file");
  if (matrix && !file) {
    ASSIGN_OR_RETURN(Matrix listed, ReadPayoffRows(*matrix));
    return Assemble({std::move(listed)}, {root, options});
  }
  if (matrix || !file) {
    return file.value_or(root).Error(
        "a game needs either matrix or matrix_file, before its first [table]");
  }
  ASSIGN_OR_RETURN(const std::string name, file->String());
  const Path matrix_path = path.parent_path() / name;
  ASSIGN_OR_RETURN(std::string bytes, At(file->place(), ReadFile(matrix_path)));
  digest = ToHex(Sha256(digest + ToHex(Sha256(bytes))));
  ASSIGN_OR_RETURN(Game game, ParsePayoffs(matrix_path, std::move(bytes), {root, options}));
  game.matrix_file = matrix_path.string();
  return game;
} catch (const OracleError& error) {
  return root.Error(error.what());
}

absl::StatusOr<Game> ParseToml(const Path& path, std::string bytes, RewardOptions options,
                               std::string& digest) {
  ASSIGN_OR_RETURN(const Text text, DecodeText(path.string(), std::move(bytes)));
  ASSIGN_OR_RETURN(const TomlValue root, TomlValue::Parse(text));
  RETURN_IF_ERROR(root.AllowOnly({"name", "matrix", "matrix_file", "table_labels", "payoff",
                                  "payoff_bound", "row", "column"}));
  if (const std::optional<TomlValue> labels = root.Find("table_labels")) {
    const std::string file = root.Find("matrix_file").value_or(root).String().value_or("");
    if (!HasExtension(file, {".npy"}))
      return labels->Error("this is only for a .npy matrix_file; give a seat its own labels");
  }
  if (const std::optional<TomlValue> value = root.Find("payoff_bound")) {
    ASSIGN_OR_RETURN(const double bound, value->Number());
    if (!(bound >= 1 / kMaxPayoff && bound <= kMaxPayoff)) {
      return value->Error("should be positive and finite");
    }
    options.stated_bound = bound;
  }
  ASSIGN_OR_RETURN(Game game, ReadTomlPayoffs(path, root, options, digest));
  if (const std::optional<TomlValue> name = root.Find("name")) {
    ASSIGN_OR_RETURN(game.name, name->String());
  }
  return game;
}

}  // namespace

absl::StatusOr<Game> ParseGame(const Path& path, std::string bytes, bool raw) {
  std::string digest = ToHex(Sha256(bytes));
  const RewardOptions options = {.raw = raw};
  ASSIGN_OR_RETURN(Game game, HasExtension(path, {".toml"})
                                  ? ParseToml(path, std::move(bytes), options, digest)
                                  : ParsePayoffs(path, std::move(bytes), {std::nullopt, options}));
  if (game.name.empty()) game.name = Printable(path.stem().string());
  game.digest = std::move(digest);
  return game;
}

absl::StatusOr<Game> ReadGame(const Path& path, bool raw) {
  ASSIGN_OR_RETURN(std::string bytes, ReadFile(path));
  return ParseGame(path, std::move(bytes), raw);
}

}  // namespace saddle
