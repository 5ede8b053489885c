"""The check of the source's layout can fail."""

from pathlib import Path

from layers import findings


def test_a_backward_include_a_private_one_a_missing_header_and_a_full_folder_are_found():
    texts = {f"core/data/unit{i}.h": '#include "core/base/a.h"\n' for i in range(21)}
    texts["core/base/a.cc"] = '#include "io/base/file.h"\n'
    texts["client/cli/a.cc"] = '#include "sumcor/sumcor.h"\n#include "client/scoring.h"\n'
    for name, text in texts.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    assert findings([Path(name) for name in texts], Path()) == [
        "core/base/a.cc: includes io/base/file.h, which is in a later folder",
        "core/base/a.cc: it has no header of its own",
        "client/cli/a.cc: includes client/scoring.h, which is not public",
        "core/data: 21 units are more than 20",
    ]
