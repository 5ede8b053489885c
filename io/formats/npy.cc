#include "io/formats/npy.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <limits>

#include "core/base/buffer.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/sparse_matrix.h"
#include "core/data/view_checks.h"
#include "io/formats/registry.h"

namespace sumcor {
namespace {

static_assert(std::endian::native == std::endian::little, "files and messages are little-endian");

constexpr std::string_view kMagic = "\x93NUMPY";

absl::Status BadHeader() {
  return BadInput("the .npy header is damaged. Write the file again with numpy.save");
}

// What follows 'key': in the header's Python dictionary.
std::string_view ValueOf(std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  return colon == std::string_view::npos ? "" : Trim(header.substr(colon + 1));
}

absl::Status ParseType(std::string_view value, NpyArray& array) {
  if (value.size() < 5) return BadHeader();
  const std::string_view type = value.substr(1, value.find(value[0], 1) - 1);
  if (value[0] != '[' && type.size() >= 3) {
    array.big_endian = type[0] == '>';
    array.kind = type[1];
    array.item_bytes =
        ParseNumber<std::uint16_t>(type.substr(2)).value_or(0) * (array.kind == 'U' ? 4 : 1);
  }
  if (array.item_bytes > 0 &&
      std::string_view("fiubSU").find(array.kind) != std::string_view::npos) {
    return absl::OkStatus();
  }
  return BadInput("the array's type is {}, not a real number. Save it with .astype(float)",
                  value[0] == '[' ? "a record" : Quote(type));
}

absl::Status ParseShape(std::string_view value, NpyArray& array) {
  if (!value.starts_with('(') || value.find(')') == std::string_view::npos) return BadHeader();
  array.count = 1;
  for (std::string_view part : Split(value.substr(1, value.find(')') - 1), ',')) {
    part = Trim(part);
    if (part.ends_with('L')) part.remove_suffix(1);  // Python 2
    if (part.empty()) continue;
    array.shape.push_back(ParseNumber<std::int64_t>(part).value_or(-1));
    if (array.shape.back() < 0 ||
        __builtin_mul_overflow(array.count, array.shape.back(), &array.count)) {
      return BadInput(
          "the .npy header's shape is damaged or beyond the limits. Write the file again");
    }
  }
  return absl::OkStatus();
}

struct Half {
  std::uint16_t bits;
  explicit operator double() const {
    const int exponent = (bits >> 10) & 31;
    const int fraction = bits & 1023;
    double size =
        exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 1024, exponent - 25);
    if (exponent == 31) size = fraction == 0 ? INFINITY : NAN;
    return (bits >> 15) != 0 ? -size : size;
  }
};

template <typename T, typename Stored>
absl::StatusOr<Array<T>> Convert(const NpyArray& array) {
  if (std::is_same_v<T, Stored> && !array.big_endian) {
    return Array<T>(reinterpret_cast<const T*>(array.data.data), array.count, array.data.owner);
  }
  const Buffer<T> out(array.count);
  for (std::int64_t i = 0; i < array.count; ++i) {
    std::array<char, sizeof(Stored)> bytes{};
    std::memcpy(bytes.data(), array.data.data + i * sizeof(Stored), sizeof(Stored));
    if (array.big_endian) std::reverse(bytes.begin(), bytes.end());
    Stored value{};
    std::memcpy(&value, bytes.data(), sizeof value);
    if constexpr (std::is_floating_point_v<T>) {
      out[i] = static_cast<T>(value);
    } else if constexpr (std::is_integral_v<Stored>) {
      if (!std::in_range<T>(value))
        return BadInput("the index {} is beyond the limits. Write the file again", value);
      out[i] =
          static_cast<T>(value);  // NOLINT(bugprone-signed-char-misuse): a number, not a character
    } else {
      return BadInput("the indices are not whole numbers. Write the file again");
    }
  }
  return out.Share();
}

}  // namespace

template <typename T>
absl::StatusOr<Array<T>> NpyArray::As() const {
  const auto is = [&](char wanted, std::size_t bytes) {
    return kind == wanted && std::cmp_equal(item_bytes, bytes);
  };
  if (is('f', 8)) return Convert<T, double>(*this);
  if (is('f', 4)) return Convert<T, float>(*this);
  if (is('f', 2)) return Convert<T, Half>(*this);
  if (is('f', sizeof(long double))) return Convert<T, long double>(*this);
  if (is('i', 8)) return Convert<T, std::int64_t>(*this);
  if (is('i', 4)) return Convert<T, std::int32_t>(*this);
  if (is('i', 2)) return Convert<T, std::int16_t>(*this);
  if (is('i', 1)) return Convert<T, std::int8_t>(*this);
  if (is('u', 8)) return Convert<T, std::uint64_t>(*this);
  if (is('u', 4)) return Convert<T, std::uint32_t>(*this);
  if (is('u', 2)) return Convert<T, std::uint16_t>(*this);
  if (is('u', 1) || is('b', 1)) return Convert<T, std::uint8_t>(*this);
  return BadInput("the array holds {}, not real numbers. Save it with .astype(float)",
                  kind == 'S' || kind == 'U' ? "strings" : "an unknown type");
}

template absl::StatusOr<Array<double>> NpyArray::As() const;
template absl::StatusOr<Array<std::int64_t>> NpyArray::As() const;
template absl::StatusOr<Array<std::int32_t>> NpyArray::As() const;

absl::StatusOr<DenseMatrix> NpyArray::AsMatrix() const {
  if (shape.empty() || shape.size() > 2) {
    return BadInput("the array has {}. Reshape it to samples × features",
                    Count(std::ssize(shape), "dimension"));
  }
  const std::int64_t rows = shape[0];
  const std::int64_t cols = shape.size() == 2 ? shape[1] : 1;
  RETURN_IF_ERROR(CheckShape(rows, cols));
  ASSIGN_OR_RETURN(const Array<double> values, As<double>());
  return fortran_order ? Transposed(DenseMatrix{cols, rows, values})
                       : DenseMatrix{rows, cols, values};
}

std::string NpyArray::AsString() const {
  std::string text(data.view());
  std::erase(text, '\0');
  return text;
}

absl::StatusOr<Bytes> MapOrRead(const std::string& path, bool for_fit) {
  constexpr std::uintmax_t kSmallestMapped = 8 << 20;

  std::error_code error;
  if (std::filesystem::file_size(path, error) < kSmallestMapped || error) return ReadFile(path);
  ASSIGN_OR_RETURN(Bytes bytes, MapFile(path));
  const std::string format = FormatOfExtension(path);
  bytes.in_file = for_fit && ((format == "npz" && bytes.view().starts_with("PK")) ||
                              ((path.ends_with(".h5ad") || path.ends_with(".h5mu")) &&
                               bytes.view().starts_with("\x89HDF")));
  if (bytes.in_file) return bytes;
  // Data that is not aligned would have to be moved. The header's length has two bytes, or four.
  const bool usable = bytes.size >= kSmallestMapped && bytes.view().starts_with(kMagic) &&
                      ((bytes.data[6] == 1 ? 10 : 12) + static_cast<unsigned char>(bytes.data[8])) %
                              alignof(double) ==
                          0;
  return usable ? std::move(bytes) : ReadFile(path);
}

absl::StatusOr<NpyArray> ParseNpy(const Bytes& bytes, bool align) {
  const std::string_view file = bytes.view();
  if (!file.starts_with(kMagic) || file.size() < 12) return BadHeader();
  const std::size_t length_bytes = file[6] == 1 ? 2 : 4;
  std::uint32_t length = 0;
  std::memcpy(&length, file.data() + 8, length_bytes);
  const std::size_t start = 8 + length_bytes + length;
  if (start > file.size()) return BadHeader();
  const std::string_view header = file.substr(8 + length_bytes, length);

  NpyArray array;
  RETURN_IF_ERROR(ParseType(ValueOf(header, "descr"), array));
  RETURN_IF_ERROR(ParseShape(ValueOf(header, "shape"), array));
  const std::string_view order = ValueOf(header, "fortran_order");
  array.fortran_order = order.starts_with("True");
  if (!array.fortran_order && !order.starts_with("False")) return BadHeader();
  const std::int64_t size = std::ssize(file) - static_cast<std::int64_t>(start);
  if (size / array.item_bytes != array.count) {
    return BadInput(
        "the header promises {} values, but the file holds {}. It is damaged or cut off: copy it "
        "again",
        array.count, size / array.item_bytes);
  }
  const std::size_t shift =
      align ? reinterpret_cast<std::uintptr_t>(bytes.data + start) % alignof(double) : 0;
  if (shift != 0 && bytes.in_file) {
    array.data = Bytes::CopyOf(file.substr(start));
    return array;
  }
  array.data = bytes.Part(start - shift, size);
  if (shift != 0) std::memmove(array.data.data, bytes.data + start, size);
  return array;
}

absl::StatusOr<View> ReadNpy(const Bytes& bytes, const ReadOptions& /*options*/) {
  ASSIGN_OR_RETURN(const NpyArray array, ParseNpy(bytes));
  ASSIGN_OR_RETURN(DenseMatrix matrix, array.AsMatrix());
  return View{"", std::move(matrix)};
}

void WriteNpy(std::string_view type, std::string_view shape, std::string_view data, Sink sink) {
  constexpr int kHeaderBytes = 118;  // With the 10 bytes before it, a multiple of 64.
  sink(kMagic);
  sink(std::string{1, 0, kHeaderBytes, 0});
  sink(fmt::format(
      "{:<{}}\n",
      fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': ({}), }}", type, shape),
      kHeaderBytes - 1));
  sink(data);
}

}  // namespace sumcor
