// Reads a payoff matrix from NumPy's .npy format.

#include <bit>
#include <cmath>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "saddle/server/read/labelled_matrix.h"
#include "saddle/server/read/number.h"

namespace saddle {
namespace {

struct Header {
  char kind = 0;  // 'b', 'i', 'u' or 'f'.
  size_t item_bytes = 0;
  bool big_endian = false;
  bool fortran_order = false;
  uint64_t rows = 0;
  uint64_t columns = 0;
};

uint64_t ReadUnsigned(absl::string_view bytes, bool big_endian) {
  uint64_t value = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    value = value << 8 | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  }
  return value;
}

double ReadItem(absl::string_view bytes, const Header& header) {
  const uint64_t bits = ReadUnsigned(bytes, header.big_endian);
  if (header.kind == 'i') {
    const size_t unused = 64 - 8 * bytes.size();
    return static_cast<double>(static_cast<int64_t>(bits << unused) >> unused);
  }
  if (header.kind != 'f') return static_cast<double>(bits);
  if (bytes.size() == 8) return std::bit_cast<double>(bits);
  if (bytes.size() == 4) return std::bit_cast<float>(static_cast<uint32_t>(bits));
  return static_cast<float>(Eigen::numext::bit_cast<Eigen::half>(static_cast<uint16_t>(bits)));
}

// What follows a key of the header, which is a Python dictionary. Empty if the key is missing.
absl::string_view After(absl::string_view dictionary, absl::string_view key) {
  const size_t colon = dictionary.find(':', dictionary.find(key));
  if (colon == absl::string_view::npos) return {};
  return absl::StripLeadingAsciiWhitespace(dictionary.substr(colon + 1));
}

absl::Status ReadType(absl::string_view type, Header& header) {
  const size_t end = type.empty() ? 0 : type.find(type[0], 1);
  if (end == 4 && absl::StrContains("<>|", type[1])) {
    for (const absl::string_view known :
         {"b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8"}) {
      if (type.substr(2, 2) != known) continue;
      header.big_endian = type[1] == '>';
      header.kind = known[0];
      header.item_bytes = known[1] - '0';
      return absl::OkStatus();
    }
  }
  return Invalid("the array's type ", Quoted(type.substr(0, type.find(','))),
                 " is not an integer or a float of up to 64 bits; save array.astype(float)");
}

absl::Status ReadShape(absl::string_view shape, Header& header) {
  if (!absl::ConsumePrefix(&shape, "(")) return Invalid("the header has no shape");
  shape = shape.substr(0, shape.find(')'));
  const std::vector<absl::string_view> sizes =
      absl::StrSplit(shape, absl::ByAnyChar(",L"), absl::SkipWhitespace());
  if (sizes.size() != 2) {
    return Invalid("the array has ", sizes.size(), " dimensions, but a matrix has 2");
  }
  if (!absl::SimpleAtoi(sizes[0], &header.rows) || !absl::SimpleAtoi(sizes[1], &header.columns)) {
    return Invalid("the shape ", Quoted(shape), " is not two sizes within the limit of ",
                   kMaxMatrixSide);
  }
  return CheckMatrixSize(header.rows, header.columns);
}

// Leaves `bytes` at the first item.
absl::StatusOr<Header> ReadHeader(absl::string_view& bytes) {
  if (!absl::ConsumePrefix(&bytes, "\x93NUMPY") || bytes.size() < 6) {
    return Invalid("this is not a file from numpy.save");
  }
  if (bytes[0] < 1 || bytes[0] > 3) {
    return Invalid("version ", static_cast<int>(bytes[0]), " of the .npy format is not known");
  }
  const size_t start = bytes[0] == 1 ? 4 : 6;
  const uint64_t length = ReadUnsigned(bytes.substr(2, start - 2), false);
  if (length > bytes.size() - start || length > 65535) {
    return Invalid("the header is cut short or too long");
  }
  const absl::string_view dictionary = bytes.substr(start, length);
  bytes.remove_prefix(start + length);

  Header header;
  RETURN_IF_ERROR(ReadType(After(dictionary, "descr"), header));
  RETURN_IF_ERROR(ReadShape(After(dictionary, "shape"), header));
  const absl::string_view order = After(dictionary, "fortran_order");
  header.fortran_order = absl::StartsWith(order, "True");
  if (!header.fortran_order && !absl::StartsWith(order, "False")) {
    return Invalid("the header has no fortran_order");
  }
  return header;
}

}  // namespace

absl::StatusOr<LabelledMatrix> ReadNpy(absl::string_view name, absl::string_view bytes,
                                       bool allows_nan) {
  const Place file{std::string(name)};
  ASSIGN_OR_RETURN(const Header header, At(file, ReadHeader(bytes)));
  const uint64_t items = header.rows * header.columns;
  if (bytes.size() != items * header.item_bytes) {
    return At(file, Invalid("a ", header.rows, " × ", header.columns, " array takes ",
                            items * header.item_bytes, " bytes, but ", bytes.size(),
                            " follow the header"));
  }
  LabelledMatrix matrix{Matrix(header.rows, header.columns)};
  for (uint64_t i = 0; i < items; ++i) {
    const auto row =
        static_cast<Index>(header.fortran_order ? i % header.rows : i / header.columns);
    const auto column =
        static_cast<Index>(header.fortran_order ? i / header.rows : i % header.columns);
    const double value = ReadItem(bytes.substr(i * header.item_bytes, header.item_bytes), header);
    if (const absl::Status status = CheckPayoff(allows_nan && std::isnan(value) ? 0 : value);
        !status.ok()) {
      return At(file, Invalid("entry [", row, ", ", column, "]: ", status.message()));
    }
    matrix.values(row, column) = value;
  }
  return matrix;
}

}  // namespace saddle
