#include <unistd.h>

#include <cstdio>

#include <minizip/zip.h>

#include "core/base/status.h"
#include "io/formats/npy.h"
#include "sumcor/write.h"

namespace sumcor {

absl::Status WriteNpz(const std::string& path, const SparseMatrix& matrix) {
  // minizip seeks back to finish each header, so it needs a file of its own.
  const std::string partial = fmt::format("{}.{}.tmp", path, getpid());
  zipFile zip = zipOpen64(partial.c_str(), APPEND_STATUS_CREATE);
  if (zip == nullptr) return BadInput("cannot write {}. Name a folder that is writable", path);
  bool ok = true;
  const auto add = [&](const char* name, const char* type, const std::string& shape,
                       std::string_view data) {
    const zip_fileinfo info{{0, 0, 0, 1, 0, 1980}, 0, 0, 0};
    ok = ok && zipOpenNewFileInZip64(zip, name, &info, nullptr, 0, nullptr, 0, nullptr, 0, 0,
                                     /*zip64=*/1) == ZIP_OK;
    WriteNpy(type, shape, data, [&](std::string_view bytes) {
      for (std::string_view part; ok && !(part = bytes.substr(0, 1 << 30)).empty();
           bytes.remove_prefix(part.size())) {
        ok = zipWriteInFileInZip(zip, part.data(), part.size()) == ZIP_OK;
      }
    });
    ok = ok && zipCloseFileInZip(zip) == ZIP_OK;
  };
  add("format.npy", "|S3", "", "csr");
  add("shape.npy", "<i8", "2,", BytesOf(std::vector{matrix.rows, matrix.cols}));
  add("indptr.npy", "<i8", fmt::format("{},", matrix.row_starts.size()),
      BytesOf(matrix.row_starts));
  add("indices.npy", "<i4", fmt::format("{},", matrix.columns.size()), BytesOf(matrix.columns));
  add("data.npy", "<f8", fmt::format("{},", matrix.values.size()), BytesOf(matrix.values));
  ok = zipClose(zip, nullptr) == ZIP_OK && ok && std::rename(partial.c_str(), path.c_str()) == 0;
  if (ok) return absl::OkStatus();
  unlink(partial.c_str());
  return absl::InternalError(fmt::format("cannot write {}. Is the disk full?", path));
}

}  // namespace sumcor
