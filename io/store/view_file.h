// A View as it is, in one file: how the client uploads data that it has in memory.
#ifndef SUMCOR_IO_STORE_VIEW_FILE_H_
#define SUMCOR_IO_STORE_VIEW_FILE_H_

#include <cstdint>

#include "io/store/archive.h"
#include "sumcor/read.h"
#include "sumcor/view.h"

namespace sumcor {

// Leaves out the name and the source.
void WriteViewFile(const View& view, Sink sink);

absl::StatusOr<View> ParseViewFile(std::string_view bytes);
absl::StatusOr<View> ReadViewFile(const Bytes& bytes, const ReadOptions& options);

// A hash of all in the view that can change a fit. Checkpoints hold it, so it must stay the same
// from release to release.
std::uint64_t Fingerprint(const View& view);

// The sections that a model shares with a view.
void AddReading(ArchiveWriter& writer, const std::string& prefix, Missing missing,
                const Reading& reading);
absl::Status GetReading(const Archive& archive, const std::string& prefix, Missing& missing,
                        Reading& reading);

// The sections that a worker's description of a view shares with it. Each may be absent.
void AddCategories(ArchiveWriter& writer, const std::string& prefix,
                   const std::vector<Category>& categories);
absl::StatusOr<std::vector<Category>> GetCategories(const Archive& archive,
                                                    const std::string& prefix);
void AddNotes(ArchiveWriter& writer, const Warnings& notes);
absl::StatusOr<Warnings> GetNotes(const Archive& archive);
void AddOrigin(ArchiveWriter& writer, const Origin& origin);
absl::StatusOr<Origin> GetOrigin(const Archive& archive);

}  // namespace sumcor

#endif  // SUMCOR_IO_STORE_VIEW_FILE_H_
