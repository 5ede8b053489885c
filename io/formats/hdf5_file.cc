#include "io/formats/hdf5_file.h"

#include <hdf5.h>
#include <liblzf/lzf.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <map>
#include <utility>

#include "core/base/buffer.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "io/base/reader_checks.h"

#define H5(name) SUMCOR_SYMBOL(library_, name)

namespace sumcor {
namespace {

constexpr unsigned kReadOnly = 0;  // HDF5's macro for it calls into the library.

constexpr unsigned kReadWrite = 1;
constexpr H5Z_filter_t kLzfFilter = 32000;

// h5py's filter. Its third setting is a chunk's size, but old files lack it.
std::size_t UnpackLzf(unsigned flags, std::size_t count, const unsigned* settings,
                      std::size_t bytes, std::size_t* capacity, void** buffer) {
  constexpr std::size_t kBestRatio = 100;  // LZF cannot do better.
  if ((flags & H5Z_FLAG_REVERSE) == 0 || bytes > UINT32_MAX) return 0;
  std::size_t size = std::min<std::size_t>(kBestRatio * bytes, UINT32_MAX);
  if (count >= 3 && settings[2] >= bytes) size = std::min<std::size_t>(size, settings[2]);
  for (int tries = 0; tries < 2; ++tries) {
    void* out = std::malloc(size);
    const std::size_t made = out == nullptr ? 0 : lzf_decompress(*buffer, bytes, out, size);
    if (made > 0) {
      std::free(std::exchange(*buffer, out));
      *capacity = size;
      return made;
    }
    std::free(out);
    // For strings of variable length, the setting is too small.
    size = std::min<std::size_t>(kBestRatio * bytes, UINT32_MAX);
  }
  return 0;
}

std::string FilterName(H5Z_filter_t filter) {
  static const auto* const kNames = new std::map<H5Z_filter_t, std::string>{
      {307, "bzip2"}, {32001, "Blosc"},     {32004, "LZ4"},   {32008, "bitshuffle"},
      {32013, "ZFP"}, {32015, "Zstandard"}, {32026, "Blosc2"}};
  return kNames->contains(filter) ? kNames->at(filter) : fmt::format("HDF5 filter {}", filter);
}

}  // namespace

absl::StatusOr<Hdf5File> Hdf5File::Open(const Library& library, const std::string& path) {
  SUMCOR_SYMBOL(library, H5open)();
  const H5Z_class2_t lzf{H5Z_CLASS_T_VERS, kLzfFilter, 0, 1, "lzf", nullptr, nullptr, UnpackLzf};
  SUMCOR_SYMBOL(library, H5Zregister)(&lzf);
  // The default driver resolves the path's links, which a file in memory does not survive.
  const hid_t access =
      SUMCOR_SYMBOL(library, H5Pcreate)(SUMCOR_SYMBOL(library, H5P_CLS_FILE_ACCESS_ID_g));
  SUMCOR_SYMBOL(library, H5Pset_fapl_stdio)(access);
  const hid_t file = SUMCOR_SYMBOL(library, H5Fopen)(path.c_str(), kReadOnly, access);
  if (file < 0) return BadInput("it is not an HDF5 file, or is damaged or cut off. Copy it again");
  ForbidOpeningFiles();
  return Hdf5File(library, file);
}

std::int64_t Hdf5File::OpenObject(const std::string& object) const {
  return H5(H5Oopen)(file_, object.c_str(), H5P_DEFAULT);
}
bool Hdf5File::Has(const std::string& object) const { return OpenObject(object) >= 0; }
bool Hdf5File::IsGroup(const std::string& object) const {
  return H5(H5Iget_type)(OpenObject(object)) == H5I_GROUP;
}

std::vector<std::string> Hdf5File::Members(const std::string& group) const {
  std::vector<std::string> names;
  for (std::string name(1024, 0);;) {
    if (H5(H5Lget_name_by_idx)(file_, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, names.size(),
                               name.data(), name.size(), H5P_DEFAULT) <= 0) {
      return names;
    }
    names.push_back(name.substr(0, name.find('\0')));
  }
}

std::vector<std::int64_t> Hdf5File::Shape(const std::string& dataset) const {
  std::vector<hsize_t> sizes(H5S_MAX_RANK);
  const int rank =
      H5(H5Sget_simple_extent_dims)(H5(H5Dget_space)(OpenObject(dataset)), sizes.data(), nullptr);
  return {sizes.begin(), sizes.begin() + std::max(rank, 0)};
}

absl::Status Hdf5File::Unreadable(const std::string& dataset) const {
  const hid_t settings = H5(H5Dget_create_plist)(OpenObject(dataset));
  for (int i = 0; i < H5(H5Pget_nfilters)(settings); ++i) {
    const H5Z_filter_t filter =
        H5(H5Pget_filter2)(settings, i, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    if (H5(H5Zfilter_avail)(filter) > 0) continue;
    return BadInput(
        "{} is compressed with {}, which sumcor does not read. Write the file again with "
        "compression='gzip'",
        Quote(dataset), FilterName(filter));
  }
  return BadInput("{} is missing or damaged. Write the file again", Quote(dataset));
}

std::vector<std::string> Hdf5File::Fields(const std::string& dataset) const {
  const hid_t type = H5(H5Dget_type)(OpenObject(dataset));
  std::vector<std::string> names;
  for (int i = 0; H5(H5Tget_class)(type) == H5T_COMPOUND && i < H5(H5Tget_nmembers)(type); ++i)
    names.emplace_back(H5(H5Tget_member_name)(type, i));
  return names;
}

std::int64_t Hdf5File::FieldType(const std::string& dataset, const std::string& field) const {
  const hid_t type = H5(H5Dget_type)(OpenObject(dataset));
  return field.empty() ? type
                       : H5(H5Tget_member_type)(type, H5(H5Tget_member_index)(type, field.c_str()));
}

bool Hdf5File::HoldsText(const std::string& dataset) const {
  return H5(H5Tget_class)(FieldType(dataset, "")) == H5T_STRING;
}

int Hdf5File::Read(const std::string& dataset, const std::string& field, std::int64_t type,
                   void* out) const {
  if (!field.empty()) {
    const hid_t record = H5(H5Tcreate)(H5T_COMPOUND, H5(H5Tget_size)(type));
    H5(H5Tinsert)(record, field.c_str(), 0, type);
    type = record;
  }
  return H5(H5Dread)(OpenObject(dataset), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, out);
}

absl::StatusOr<DenseMatrix> Hdf5File::FieldMatrix(const std::string& dataset,
                                                  const std::string& field) const {
  ASSIGN_OR_RETURN(const std::int64_t rows, CountOf(dataset));
  const hid_t type = FieldType(dataset, field);
  hsize_t cols = 0;
  if (H5(H5Tget_array_ndims)(type) != 1 || H5(H5Tget_array_dims2)(type, &cols) < 0)
    return Unreadable(dataset + "/" + field);
  RETURN_IF_ERROR(CheckDenseShape(rows, static_cast<std::int64_t>(cols)));
  const Buffer<double> values(rows * cols);
  if (Read(dataset, field, H5(H5Tarray_create2)(H5(H5T_NATIVE_DOUBLE_g), 1, &cols), values.data()) <
      0)
    return Unreadable(dataset);
  return DenseMatrix{rows, static_cast<std::int64_t>(cols), values.Share()};
}

absl::StatusOr<std::int64_t> Hdf5File::CountOf(const std::string& dataset, bool in_memory) const {
  const std::vector<std::int64_t> shape = Shape(dataset);
  if (shape.empty()) return Unreadable(dataset);
  double count = 1;
  for (const std::int64_t size : shape) count *= static_cast<double>(static_cast<hsize_t>(size));
  // Unwritten chunks take no space, so a small file can claim any size.
  constexpr double kBestRatio = 1040;
  const auto stored = static_cast<double>(H5(H5Dget_storage_size)(OpenObject(dataset)));
  if ((in_memory && 8 * count > static_cast<double>(MostFileBytes())) ||
      count > std::max(1e7, kBestRatio * stored)) {
    return BadInput("{} claims {:.3g} values, which is beyond the limit. Write the file again",
                    Quote(dataset), count);
  }
  return static_cast<std::int64_t>(count);
}

template <typename T>
absl::StatusOr<Array<T>> Hdf5File::Numbers(const std::string& dataset) const {
  ASSIGN_OR_RETURN(const std::int64_t count, CountOf(dataset));
  hid_t type = H5(H5T_NATIVE_DOUBLE_g);
  if (std::is_integral_v<T>)
    type = sizeof(T) == 4 ? H5(H5T_NATIVE_INT32_g) : H5(H5T_NATIVE_INT64_g);
  const Buffer<T> values(count);
  if (Read(dataset, "", type, values.data()) < 0) return Unreadable(dataset);
  return values.Share();
}

template absl::StatusOr<Array<double>> Hdf5File::Numbers(const std::string&) const;
template absl::StatusOr<Array<std::int64_t>> Hdf5File::Numbers(const std::string&) const;
template absl::StatusOr<Array<std::int32_t>> Hdf5File::Numbers(const std::string&) const;

absl::StatusOr<std::optional<PackedEntries>> Hdf5File::Entries(const std::string& group,
                                                               Spill& spill) const {
  const std::string data = group + "/data";
  ASSIGN_OR_RETURN(const std::int64_t count, CountOf(data, false));
  if (count < kFewestPacked || CountOf(group + "/indices", false).value_or(0) != count)
    return std::nullopt;
  const hid_t stored = FieldType(data, "");
  const bool narrow = H5(H5Tget_size)(stored) <= (H5(H5Tget_class)(stored) == H5T_FLOAT ? 4 : 2);
  PackedEntries entries = spill.Take(count, narrow ? StoredType::kFloat : StoredType::kDouble);
  if (Read(data, "", narrow ? H5(H5T_NATIVE_FLOAT_g) : H5(H5T_NATIVE_DOUBLE_g),
           const_cast<char*>(entries.values)) < 0)
    return Unreadable(data);
  if (Read(group + "/indices", "", H5(H5T_NATIVE_INT32_g), const_cast<char*>(entries.columns)) < 0)
    return Unreadable(group + "/indices");
  return entries;
}

std::vector<std::string> Hdf5File::ReadStrings(
    std::int64_t type, std::int64_t count, absl::FunctionRef<int(std::int64_t, void*)> read) const {
  if (H5(H5Tget_class)(type) != H5T_STRING) return {};
  const bool pointers = H5(H5Tis_variable_str)(type) > 0;
  const std::size_t size = pointers ? sizeof(char*) : H5(H5Tget_size)(type);
  const Buffer<char> bytes(count * size);
  if (read(type, bytes.data()) < 0) return {};
  std::vector<std::string> strings(count);
  for (std::int64_t i = 0; i < count; ++i) {
    const char* text = pointers ? reinterpret_cast<char**>(bytes.data())[i] : &bytes[i * size];
    if (text != nullptr)
      strings[i].assign(text, pointers ? std::strlen(text) : strnlen(text, size));
  }
  return strings;
}

absl::StatusOr<std::vector<std::string>> Hdf5File::Strings(const std::string& dataset,
                                                           const std::string& field) const {
  ASSIGN_OR_RETURN(const std::int64_t count, CountOf(dataset));
  const hid_t stored = FieldType(dataset, field);
  std::vector<std::string> strings = ReadStrings(
      stored, count, [&](hid_t type, void* out) { return Read(dataset, field, type, out); });
  if (H5(H5Tget_class)(stored) == H5T_INTEGER) {
    const Buffer<std::int64_t> numbers(count);
    if (Read(dataset, field, H5(H5T_NATIVE_INT64_g), numbers.data()) < 0)
      return Unreadable(dataset);
    for (const std::int64_t number : numbers) strings.push_back(std::to_string(number));
  }
  if (std::ssize(strings) != count) return Unreadable(dataset);
  return strings;
}

std::vector<std::string> Hdf5File::TextsAttribute(const std::string& object,
                                                  const char* name) const {
  constexpr hssize_t kMost = 1 << 24;
  const hid_t attribute = H5(H5Aopen)(OpenObject(object), name, H5P_DEFAULT);
  const hssize_t count = H5(H5Sget_simple_extent_npoints)(H5(H5Aget_space)(attribute));
  if (count < 1 || count > kMost) return {};
  return ReadStrings(H5(H5Aget_type)(attribute), count,
                     [&](hid_t type, void* out) { return H5(H5Aread)(attribute, type, out); });
}

std::string Hdf5File::TextAttribute(const std::string& object, const char* name) const {
  const std::vector<std::string> strings = TextsAttribute(object, name);
  return strings.size() == 1 ? strings[0] : "";
}

std::vector<std::int64_t> Hdf5File::IntegerAttribute(const std::string& object,
                                                     const char* name) const {
  const hid_t attribute = H5(H5Aopen)(OpenObject(object), name, H5P_DEFAULT);
  const hssize_t count = H5(H5Sget_simple_extent_npoints)(H5(H5Aget_space)(attribute));
  if (count < 1 || count > H5S_MAX_RANK) return {};
  std::vector<std::int64_t> values(count);
  if (H5(H5Aread)(attribute, H5(H5T_NATIVE_INT64_g), values.data()) < 0) return {};
  return values;
}

void MendMatlabClasses(const Library& library, const std::string& path) {
  const H5L_iterate_t mend = [](hid_t root, const char* object, const H5L_info_t* link,
                                void* data) {
    constexpr const char* kName = "MATLAB_class";
    const Library& library_ = *static_cast<const Library*>(data);
    if (link->type != H5L_TYPE_HARD) return 0;
    const hid_t handle = H5(H5Oopen)(root, object, H5P_DEFAULT);
    const hid_t old = H5(H5Aopen)(handle, kName, H5P_DEFAULT);
    const hid_t type = H5(H5Tcopy)(H5(H5Aget_type)(old));
    const hid_t space = H5(H5Aget_space)(old);
    std::array<char, 64> name{};
    const bool padded = H5(H5Tget_strpad)(type) == H5T_STR_NULLPAD &&
                        H5(H5Tis_variable_str)(type) == 0 && H5(H5Tget_size)(type) < name.size() &&
                        H5(H5Sget_simple_extent_npoints)(space) == 1 &&
                        H5(H5Aread)(old, type, name.data()) >= 0;
    H5(H5Aclose)(old);
    if (padded) {
      H5(H5Tset_strpad)(type, H5T_STR_NULLTERM);
      H5(H5Adelete)(handle, kName);
      const hid_t mended = H5(H5Acreate2)(handle, kName, type, space, H5P_DEFAULT, H5P_DEFAULT);
      H5(H5Awrite)(mended, type, name.data());
      H5(H5Aclose)(mended);
    }
    H5(H5Oclose)(handle);
    return 0;
  };
  const hid_t file = SUMCOR_SYMBOL(library, H5Fopen)(path.c_str(), kReadWrite, H5P_DEFAULT);
  SUMCOR_SYMBOL(library, H5Lvisit)
  (file, H5_INDEX_NAME, H5_ITER_NATIVE, mend, const_cast<Library*>(&library));
  SUMCOR_SYMBOL(library, H5Fclose)(file);
}

}  // namespace sumcor
