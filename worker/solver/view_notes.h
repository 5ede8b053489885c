// What preparing a view has to tell the user.
#ifndef SUMCOR_WORKER_SOLVER_VIEW_NOTES_H_
#define SUMCOR_WORKER_SOLVER_VIEW_NOTES_H_

#include <string>
#include <vector>

#include "core/model/model.h"
#include "worker/matrix/column_stats.h"
#include "worker/view_calls.h"

namespace sumcor {

void NoteConstantColumns(const Columns& columns, const ViewModel& model, Warnings& notes);
void NoteMergedLabels(const Text& text, Warnings& notes);
// Of a view whose rank is below K.
// Filled and standardised, a feature with a few values would fit just those samples, and take a
// large weight. It gets none.
void HandleRareFeatures(const ViewModel& model, View& view, Warnings& notes);
void NoteNarrowView(int components, ViewInfo& info);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_VIEW_NOTES_H_
