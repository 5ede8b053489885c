"""Writes a first valid input for each parser of fuzz.cc into the folder given."""

import gzip
import io
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"


def saved(save, value):
    buffer = io.BytesIO()
    save(buffer, value)
    return buffer.getvalue()


table, words, counts, model = (
    (FIXTURES / name).read_bytes()
    for name in ("body.csv", "words.txt", "counts.mtx", "model-v1.sumcor")
)
with tarfile.open(FIXTURES / "state-v1.tar.gz") as state:
    uploads = [state.extractfile(entry).read()[:-4] for entry in state if "/view" in entry.name]
seeds = [
    [
        table,
        gzip.compress(table),
        b'title\n\n"a";"b"\n"r1";1,5;2\n"r2";NA;4.000,5\n',
        b"# x y\n1 2\n3 4\n",
        b"#1.3\n2\t2\t1\t1\nid\tn\ts1\ts2\ndose\tna\t5\t9\nA\t7\t1\t2\nB\t8\t4\t5\n",
        b"!Series_a\n!series_matrix_table_begin\nI\ta\tb\nx\t1\t2\n!series_matrix_table_end\n",
        b"id,gene,value\na,x,1\na,y,2\nb,x,3\nb,y,4\n",
        b",a,a\n,x,y\nid,,\ns1,A+,True\n,,\ns2,A-,False\ns3,A+,True\n",
    ],
    [words, words.decode().encode("utf-16")],
    [counts, b"%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n"],
    [b"1 qid:2 1:0.5 3:2 # note\n-1,2 2:1\n"],
    [saved(np.save, np.eye(2, dtype=kind, order="F")) for kind in ("<f8", ">f2", "i1")],
    [saved(sp.save_npz, sp.eye(3, format=layout)) for layout in ("csr", "csc", "coo")],
    [b"%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 1\n"],
    uploads,
    [model[:-4], *(file.read_bytes()[:-4] for file in sorted(FIXTURES.glob("model-v3*.sumcor")))],
    [b"from,to,weight\na,b,2\n1,2,1\n"],
    [b"id,group\na,x\nb,y\nc,x\n"],
    [b"l1:1e+2+ridge:cv+nonneg"],
    [
        b"eid,x\n"
        + b"".join(b"%d,%d.5\n" % (7 * i + 90, i % 4) for i in range(9))
        + b"\f,y,no\n"
        + b"".join(b"%d,%d.5,%d\n" % (i, i % 3, 146 - 7 * i) for i in range(9))
    ],
    [
        b'<w><row r="1"><c r="A1" t="s"><v>0</v></c><c t="inlineStr"><is><t>x</t></is></c></row>'
        b'<row hidden="1"><c s="1"><v>45000.5</v></c><c><f>1</f><v>1.5</v></c></row>'
        b'<row r="4"><c t="d"><v>2024-01-02T00:00:00</v></c><c t="b"><v>1</v></c></row></w>\f'
        b"<s><si><t>i_x000D_d</t><rPh><t>a</t></rPh></si></s>\f"
        b'<s><numFmt numFmtId="170" formatCode="[h]d"/>'
        b'<cellXfs><xf numFmtId="0"/><xf numFmtId="170"/></cellXfs></s>\f'
        b'<b><workbookPr date1904="1"/><sheet name="a" id="worksheet"/></b>'
    ],
    [saved(lambda file, frame: frame.to_excel(file), pd.DataFrame({"x": [1.5, 2], "y": [3, 4]}))],
]
for parser, inputs in enumerate(seeds):
    for number, body in enumerate(inputs):
        Path(sys.argv[1], f"seed-{parser}-{number}").write_bytes(bytes([parser, 0]) + body)
