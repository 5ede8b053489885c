// Signs, in any view, that its numbers or names are not what they seem.
#ifndef SUMCOR_CORE_DATA_DOUBTS_H_
#define SUMCOR_CORE_DATA_DOUBTS_H_

#include "sumcor/view.h"

namespace sumcor {

// Adds to the view's notes: of codes and zeros that may stand for missing cells, and of names that
// repeat or have become dates.
void NoteDoubts(View& view);

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_DOUBTS_H_
