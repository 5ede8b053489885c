// The readers, one for each file format. registry.cc registers them.
#ifndef SUMCOR_IO_FORMATS_REGISTRY_H_
#define SUMCOR_IO_FORMATS_REGISTRY_H_

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "io/base/container.h"
#include "io/base/file.h"
#include "sumcor/read.h"
#include "sumcor/view.h"

namespace sumcor {

// Each may overwrite the bytes, and leaves it to the caller to name the file in an error.
// The readers of textual formats get UTF-8.
absl::StatusOr<View> ReadText(const Bytes& bytes, const ReadOptions& options);
absl::StatusOr<View> ReadMatrixMarket(const Bytes& bytes, const ReadOptions& options);
absl::StatusOr<View> ReadSvmlight(const Bytes& bytes, const ReadOptions& options);
absl::StatusOr<View> ReadNpy(const Bytes& bytes, const ReadOptions& options);
absl::StatusOr<View> ReadNpz(const Bytes& bytes, const ReadOptions& options);
// These name their views if they give several.
absl::StatusOr<std::vector<View>> ReadTenX(const Container& file, const ReadOptions& options);
absl::StatusOr<std::vector<View>> ReadMat(const Container& file, const ReadOptions& options);
absl::StatusOr<std::vector<View>> ReadHdf5(const Container& file, const ReadOptions& options);

inline constexpr std::string_view kZarr =
    "it is a Zarr store, which sumcor does not read. Convert it in Python: for AnnData, "
    "anndata.read_zarr(FILE).write_h5ad('view.h5ad'); for an array, numpy.save('view.npy', "
    "zarr.load(FILE))";

struct Format {
  std::string_view name;
  std::string_view extensions;
  std::string_view magic;  // Outranks the extension.
  bool textual;
  absl::StatusOr<std::vector<View>> (*read)(const Container&, const ReadOptions&);
  bool tabular = false;  // Its reader transposes, and finds the columns that options name.
};

// The one named, or else the one that the file's start or extension shows. Null if only its text
// can tell.
absl::StatusOr<const Format*> FindFormat(const Container& file, const std::string& name);
bool LooksLikeSvmlight(std::string_view text);

// The format that the file's extension stands for, or "".
std::string FormatOfExtension(const std::string& path);

// One view for each type that is wanted, from a type for each column.
absl::StatusOr<std::vector<View>> SplitByFeatureType(const View& cells,
                                                     const std::vector<std::string>& types,
                                                     const ReadOptions& options);

}  // namespace sumcor

#endif  // SUMCOR_IO_FORMATS_REGISTRY_H_
