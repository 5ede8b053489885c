#include "io/formats/registry.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "io/base/compression.h"
#include "io/base/reader_checks.h"
#include "io/store/view_file.h"
#include "io/table/table_reader.h"
#include "io/xlsx/sheet_reader.h"

namespace sumcor {
namespace {

template <absl::StatusOr<View> (*kRead)(const Bytes&, const ReadOptions&)>
absl::StatusOr<std::vector<View>> One(const Container& file, const ReadOptions& options) {
  return Listed(kRead(file.bytes, options));
}

std::filesystem::path WithoutCompression(const std::string& path) {
  const std::filesystem::path name =
      std::filesystem::path(path.substr(0, path.find_last_not_of('/') + 1)).filename();
  const std::string extension = AsciiLower(name.extension().string());
  return extension == ".gz" || extension == ".bz2" ? name.stem() : name;
}

bool HasExtension(const std::string& path, std::string_view extensions) {
  const std::vector<std::string_view> known = Words(extensions);
  return std::count(known.begin(), known.end(),
                    AsciiLower(WithoutCompression(path).extension().string())) > 0;
}

absl::StatusOr<std::vector<View>> Table(const Container& file, const ReadOptions& options) {
  ReadHints hints = file.hints;
  if (HasExtension(file.path, ".tsv .tab")) hints.delimiter = '\t';
  return ReadTable(file.bytes.view(), options, hints);
}

constexpr std::array kFormats = {
    Format{"table", ".csv .tsv .tab .gct", "", true, Table, true},
    Format{"xlsx", ".xlsx .xlsm", "", false, ReadXlsx, true},
    Format{"text", "", "", true, One<ReadText>},
    Format{"mtx", ".mtx .mm", "%%MatrixMarket", true, One<ReadMatrixMarket>},
    Format{"10x", "", "", true, ReadTenX},
    Format{"svmlight", ".svm .svmlight .libsvm", "", true, One<ReadSvmlight>},
    Format{"npy", ".npy", "\x93NUMPY", false, One<ReadNpy>},
    Format{"npz", ".npz", "PK\x03\x04", false, One<ReadNpz>},
    Format{"mat", ".mat", "MATLAB 5.0 MAT", false, ReadMat},
    Format{"hdf5", ".h5ad .h5mu .h5", "\x89HDF", false, ReadHdf5},
    Format{"upload", "", "SUMCORVW", false, One<ReadViewFile>},
};

struct Foreign {
  std::string_view name;
  std::string_view extensions;
  std::string_view magic;
  std::string_view cure;
};

constexpr std::array kForeign = {
    Foreign{"an old, binary or encrypted Excel workbook, or an OpenDocument one", ".xlsb .ods",
            "\xd0\xcf\x11\xe0",
            "Save it as .xlsx or CSV, or run: libreoffice --headless --convert-to xlsx FILE"},
    Foreign{"a Parquet file", ".parquet .pq", "PAR1\x15",
            "Convert it to CSV in Python: pandas.read_parquet(FILE).to_csv('view.csv')"},
    Foreign{"an Arrow or Feather file", ".feather .arrow", "ARROW1",
            "Convert it to CSV in Python: pandas.read_feather(FILE).to_csv('view.csv')"},
    Foreign{"an R data file", ".rds .rdata .rda", "RDX3\n",
            "Convert it to CSV in R: write.csv(x, 'view.csv')"},
    Foreign{"compressed with xz", ".xz",
            "\xfd"
            "7zXZ",
            "Unpack it first: unxz FILE"},
    Foreign{"compressed with zstd", ".zst", "\x28\xb5\x2f\xfd", "Unpack it first: unzstd FILE"},
    Foreign{"compressed with lz4", ".lz4", "\x04\x22\x4d\x18", "Unpack it first: unlz4 FILE"},
    Foreign{"compressed with lzma", ".lzma", "", "Unpack it first: unlzma FILE"},
    Foreign{"compressed with lzip", ".lz", "LZIP\x01", "Unpack it first: lzip -d FILE"},
    Foreign{"compressed with Brotli", ".br", "", "Unpack it first: brotli -d FILE"},
    Foreign{"compressed with Unix compress", ".z", "\x1f\x9d", "Unpack it first: uncompress FILE"},
    Foreign{"a 7-Zip archive", ".7z", "7z\xbc\xaf", "Unpack it first: 7z x FILE"},
    Foreign{"a RAR archive", ".rar", "Rar!\x1a", "Unpack it first: unrar x FILE"},
    Foreign{"a tar archive", ".tar .tgz", "", "Unpack it first: tar xf FILE"},
    Foreign{"a Loom file", ".loom", "",
            "Convert it in Python: anndata.io.read_loom(FILE).write_h5ad('view.h5ad')"},
    Foreign{"a sumcor model, not data", "", "SUMCORMD", "Check the order of the arguments"},
};

}  // namespace

absl::StatusOr<const Format*> FindFormat(const Container& file, const std::string& name) {
  const std::string_view start = file.bytes.view().substr(0, 4096);
  for (const Foreign& foreign : kForeign) {
    if ((!foreign.magic.empty() && start.starts_with(foreign.magic)) ||
        (name.empty() && HasExtension(file.path, foreign.extensions))) {
      return BadInput("it is {}, which sumcor does not read as a view. {}", foreign.name,
                      foreign.cure);
    }
  }
  if (start.starts_with("PK\x03\x04") && (name.empty() || name == "table")) {
    const absl::StatusOr<std::map<std::string, ZipMember>> members = ListZip(file.bytes);
    const auto has = [&](std::string_view end) {
      return members.ok() && std::any_of(members->begin(), members->end(), [&](const auto& member) {
               return member.first.ends_with(end);
             });
    };
    if (has("[Content_Types].xml") || HasExtension(file.path, ".xlsx .xlsm"))
      return FindFormat(file, "xlsx");
    if (has(".zgroup") || has(".zarray") || has("zarr.json")) return BadInput("{}", kZarr);
  }
  std::vector<std::string> names;
  for (const Format& format : kFormats) {
    if (name.empty() ? !format.magic.empty() && start.starts_with(format.magic)
                     : format.name == name)
      return &format;
    if (format.name != "upload") names.emplace_back(format.name);
  }
  if (!name.empty())
    return BadInput("there is no format {}. Use one of {}", Quote(name), Join(names, ", "));
  const std::string by_extension = FormatOfExtension(file.path);
  if (by_extension.empty()) return nullptr;
  return FindFormat(file, by_extension);
}

std::string StemOf(const std::string& path) { return WithoutCompression(path).stem(); }

std::string FormatOfExtension(const std::string& path) {
  for (const Format& format : kFormats) {
    if (HasExtension(path, format.extensions)) return std::string(format.name);
  }
  return "";
}

}  // namespace sumcor
