// The sections of a model file beside its views: what the report draws, and what prediction needs.

#ifndef SUMCOR_IO_STORE_STUDY_SECTIONS_H_
#define SUMCOR_IO_STORE_STUDY_SECTIONS_H_

#include "core/model/model.h"
#include "io/store/archive.h"

namespace sumcor {

void AddStudy(ArchiveWriter& writer, const ModelData& model);
// `model` has its views and its summary already.
absl::Status GetStudy(const Archive& archive, ModelData& model);

}  // namespace sumcor

#endif  // SUMCOR_IO_STORE_STUDY_SECTIONS_H_
