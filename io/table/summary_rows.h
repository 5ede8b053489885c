// Rows at a table's edges that are no samples: totals, means, or annotations of the features.
#ifndef SUMCOR_IO_TABLE_SUMMARY_ROWS_H_
#define SUMCOR_IO_TABLE_SUMMARY_ROWS_H_

#include "io/table/layout.h"
#include "sumcor/view.h"

namespace sumcor {

// Takes out of the layout those rows above and below the samples whose IDs call them statistics or
// notes, such as Mean and LOD.
void LeaveOutNamedRows(std::int64_t ids, TableLayout& layout);

// For a dense view with its samples in rows. Leaves out the last rows that are statistics of the
// others, and adds to its notes.
void LeaveOutSummaryRows(View& view);

// For a view whose file had its samples in columns. Notes the first and last ones that are named
// unlike all the rest, as m/z and logFC are.
void NoteOddSamples(View& view);

}  // namespace sumcor

#endif  // SUMCOR_IO_TABLE_SUMMARY_ROWS_H_
