#include "io/store/archive.h"

#include <libdeflate.h>

#include <algorithm>
#include <cstring>
#include <optional>

#include "core/base/message_text.h"
#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "core/linalg/team.h"

namespace sumcor {
namespace {

std::optional<std::uint64_t> TakeNumber(std::string_view& bytes, std::size_t size = 8) {
  if (bytes.size() < size) return std::nullopt;
  std::uint64_t number = 0;
  std::memcpy(&number, bytes.data(), size);
  bytes.remove_prefix(size);
  return number;
}

// A length, then that many bytes.
std::optional<std::string_view> TakeString(std::string_view& bytes, std::size_t length_size) {
  const std::optional<std::uint64_t> length = TakeNumber(bytes, length_size);
  if (!length || *length > bytes.size()) return std::nullopt;
  const std::string_view taken = bytes.substr(0, *length);
  bytes.remove_prefix(*length);
  return taken;
}

}  // namespace

ArchiveWriter::ArchiveWriter(const ArchiveFormat& format, Sink sink) : sink_(sink) {
  Emit(format.magic);
  EmitNumber(format.version, 4);
}

void ArchiveWriter::Emit(std::string_view bytes) {
  if (bytes.empty()) return;
  crc_ = libdeflate_crc32(crc_, bytes.data(), bytes.size());
  sink_(bytes);
}

void ArchiveWriter::EmitNumber(std::uint64_t number, int bytes) {
  Emit({reinterpret_cast<const char*>(&number), static_cast<std::size_t>(bytes)});
}

void ArchiveWriter::BeginSection(std::string_view name, std::uint64_t size) {
  EmitNumber(name.size(), 4);
  Emit(name);
  EmitNumber(size);
}

void ArchiveWriter::AddBytes(std::string_view name, std::string_view bytes) {
  constexpr std::size_t kWorthDeflating = 64;
  if (deflates_ && bytes.size() >= kWorthDeflating) {
    const std::unique_ptr<libdeflate_compressor, decltype(&libdeflate_free_compressor)> packer(
        libdeflate_alloc_compressor(6), libdeflate_free_compressor);
    if (!packer) throw std::bad_alloc();
    std::string packed(libdeflate_deflate_compress_bound(packer.get(), bytes.size()), '\0');
    packed.resize(libdeflate_deflate_compress(packer.get(), bytes.data(), bytes.size(),
                                              packed.data(), packed.size()));
    BeginSection(std::string(name) + ".z", 8 + packed.size());
    EmitNumber(bytes.size());
    return Emit(packed);
  }
  BeginSection(name, bytes.size());
  Emit(bytes);
}

void ArchiveWriter::AddStrings(std::string_view name, const std::vector<std::string>& strings) {
  std::string bytes;
  for (const std::string& text : strings) {
    const auto length = static_cast<std::uint32_t>(text.size());
    bytes.append(reinterpret_cast<const char*>(&length), sizeof length).append(text);
  }
  AddBytes(name, bytes);
}

void ArchiveWriter::BeginMatrix(std::string_view name, const MatrixView& shape) {
  BeginSection(name, 24 + shape.total_rows() * shape.cols() * shape.element_bytes());
  EmitNumber(shape.total_rows());
  EmitNumber(shape.cols());
  EmitNumber(shape.element_bytes());
}

void ArchiveWriter::AddMatrix(std::string_view name, const MatrixView& matrix) {
  const std::int64_t width = matrix.cols() * matrix.element_bytes();
  BeginMatrix(name, matrix);
  if (Team* team = matrix.team())
    return team->Collect(matrix, [&](std::string_view packed) { Emit(packed); });
  const std::int64_t step = 1 + (256 << 10) / (width + 1);
  std::string packed;
  for (std::int64_t r = 0; r < matrix.rows(); r += step) {
    const MatrixView part = matrix.Rows(r, std::min(matrix.rows(), r + step));
    packed.resize(part.rows() * width);
    PackRows(part, packed.data());
    Emit(packed);
  }
}

void ArchiveWriter::AddModelMatrix(std::string_view name, const ModelMatrix& matrix) {
  if (matrix.packed() == nullptr) return AddMatrix(name, matrix);
  const MatrixView shape(nullptr, matrix.rows(), matrix.cols(), matrix.precision());
  BeginMatrix(name, shape);
  const std::string_view all(matrix.packed(), shape.rows() * shape.cols() * shape.element_bytes());
  constexpr std::size_t kPiece = 256 << 10;
  for (std::size_t at = 0; at < all.size(); at += kPiece) Emit(all.substr(at, kPiece));
}

void ArchiveWriter::Finish() { EmitNumber(crc_, 4); }

absl::StatusOr<Archive> Archive::Parse(const ArchiveFormat& format, std::string_view bytes) {
  if (!bytes.starts_with(format.magic)) {
    return BadInput("it is not a sumcor {0}, or its start is damaged. Name a {0} that sumcor wrote",
                    format.noun);
  }
  std::string_view trailer = bytes.substr(bytes.size() - 4);
  bytes.remove_suffix(4);
  if (bytes.size() < 12 ||
      TakeNumber(trailer, 4) != libdeflate_crc32(0, bytes.data(), bytes.size())) {
    return BadInput(
        "the {} is damaged or cut off: its checksum does not match. Copy it again, or fit again",
        format.noun);
  }
  bytes.remove_prefix(format.magic.size());
  const std::uint64_t version = TakeNumber(bytes, 4).value_or(0);
  if (version > format.version) {
    return BadInput("the {} has format version {}, but this sumcor reads up to {}. Upgrade sumcor",
                    format.noun, version, format.version);
  }
  Archive archive;
  archive.noun_ = format.noun;
  archive.version_ = static_cast<std::uint32_t>(version);
  while (!bytes.empty()) {
    const std::optional<std::string_view> name = TakeString(bytes, 4);
    const std::optional<std::string_view> body = TakeString(bytes, 8);
    if (!name || !body) return archive.Damaged(name.value_or(""));
    archive.sections_[*name] = *body;
    if (name->ends_with(".z")) RETURN_IF_ERROR(archive.AddDeflated(*name, *body));
  }
  return archive;
}

absl::Status Archive::AddDeflated(std::string_view name, std::string_view body) {
  constexpr std::uint64_t kBestRatio = 1032;
  const std::uint64_t size = TakeNumber(body).value_or(UINT64_MAX);
  if (size > std::min(kBestRatio * body.size(), MostFileBytes())) return Damaged(name);
  const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> unpacker(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!unpacker) throw std::bad_alloc();
  const auto bytes = std::make_shared<std::string>(size, '\0');
  if (libdeflate_deflate_decompress(unpacker.get(), body.data(), body.size(), bytes->data(), size,
                                    nullptr) != LIBDEFLATE_SUCCESS)
    return Damaged(name);
  sections_[name.substr(0, name.size() - 2)] = *inflated_.emplace_back(bytes);
  return absl::OkStatus();
}

absl::Status Archive::Damaged(std::string_view section) const {
  return BadInput("the {} is damaged in its section {}. Copy it again, or fit again", noun_,
                  Quote(section));
}

absl::StatusOr<std::string_view> Archive::GetBytes(const std::string& name) const {
  const auto found = sections_.find(name);
  if (found == sections_.end()) return Damaged(name);
  return found->second;
}

absl::StatusOr<std::vector<std::string>> Archive::GetStrings(const std::string& name) const {
  ASSIGN_OR_RETURN(std::string_view bytes, GetBytes(name));
  std::vector<std::string> strings;
  while (!bytes.empty()) {
    const std::optional<std::string_view> text = TakeString(bytes, 4);
    if (!text) return Damaged(name);
    strings.emplace_back(*text);
  }
  return strings;
}

absl::StatusOr<std::pair<MatrixView, const char*>> Archive::FindMatrix(
    const std::string& name) const {
  ASSIGN_OR_RETURN(std::string_view bytes, GetBytes(name));
  const std::uint64_t rows = TakeNumber(bytes).value_or(0);
  const std::uint64_t cols = TakeNumber(bytes).value_or(0);
  const std::uint64_t element = TakeNumber(bytes).value_or(0);
  if ((element != 4 && element != 8) || rows > kMaxRows || cols > kMaxColumns ||
      (cols == 0 && rows > 0) || rows * cols * element != bytes.size()) {
    return Damaged(name);
  }
  return std::pair(MatrixView(nullptr, static_cast<std::int64_t>(rows),
                              static_cast<std::int64_t>(cols), static_cast<Precision>(element)),
                   bytes.data());
}

absl::StatusOr<Matrix> Archive::GetMatrix(const std::string& name) const {
  ASSIGN_OR_RETURN(const auto found, FindMatrix(name));
  return GetMatrixLike(name, found.first);
}

absl::StatusOr<ModelMatrix> Archive::GetModelMatrix(const std::string& name,
                                                    std::shared_ptr<const void> owner) const {
  if (!owner || Has(name + ".z")) return GetMatrix(name);
  ASSIGN_OR_RETURN(const auto found, FindMatrix(name));
  return ModelMatrix(found.first, found.second, std::move(owner));
}

absl::StatusOr<Matrix> Archive::GetMatrixLike(const std::string& name,
                                              const MatrixView& shape) const {
  ASSIGN_OR_RETURN(const std::string_view packed, GetPackedRows(name, shape));
  Matrix matrix = Matrix::Like(shape);
  UnpackRows(packed.data(), matrix);
  return matrix;
}

absl::StatusOr<std::string_view> Archive::GetPackedRows(const std::string& name,
                                                        const MatrixView& shape) const {
  ASSIGN_OR_RETURN(std::string_view bytes, GetBytes(name));
  for (const std::int64_t number :
       {shape.total_rows(), shape.cols(), std::int64_t{shape.element_bytes()}}) {
    if (TakeNumber(bytes) != static_cast<std::uint64_t>(number)) return Damaged(name);
  }
  if (std::ssize(bytes) != shape.total_rows() * shape.cols() * shape.element_bytes())
    return Damaged(name);
  return bytes;
}

std::string WriteArchive(const ArchiveFormat& format,
                         absl::FunctionRef<void(ArchiveWriter&)> add_sections) {
  std::string bytes;
  const auto append = [&](std::string_view part) { bytes += part; };
  ArchiveWriter writer(format, append);
  add_sections(writer);
  writer.Finish();
  return bytes;
}

}  // namespace sumcor
