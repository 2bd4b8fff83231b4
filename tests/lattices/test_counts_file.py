"""Tables of exact counts, as people save them."""

import pytest

import latsaw
from latsaw.lattices.counts_file import read_counts
from latsaw.lattices.cubic import EXACT_COUNTS

CUBIC_STEPS = [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)]


def table(row="{n} {c}", start=0, head="", end="\n"):
    return head + "".join(
        row.format(n=n, c=c, spaced=f"{c:,}".replace(",", " ")) + end
        for n, c in list(enumerate(EXACT_COUNTS))[start:]
    )


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (table(head="# A001412\n\n"), "ascii"),
        (table("{n},{c}", head="Walks, 2011\nn,c_n\n", end="\r\n"), "utf-8-sig"),
        (table("{n}\t{c}", start=1, end="\r\n\r\n"), "utf-16"),
        (table("{n};{spaced};", head="sep=;\nlänge;anzahl\n;;\n"), "cp1252"),
        (table("{n} {spaced}  # checked").replace("0 ", "0\N{NO-BREAK SPACE}"), "utf-8"),
        (table('"{n}","{c:,}"'), "utf-16-le"),
    ],
)
def test_count_files(tmp_path, text, encoding):
    (tmp_path / "counts").write_bytes(text.encode(encoding))
    assert read_counts(tmp_path / "counts") == list(EXACT_COUNTS)


def test_a_users_counts_extend_the_table(tmp_path):
    (tmp_path / "counts").write_text(table())
    result = latsaw.count(CUBIC_STEPS, 36, exact_counts=tmp_path / "counts")
    assert result.exact_count == EXACT_COUNTS[36]


def rounded(digits):
    return "".join(f"{n} {round(c, digits - len(str(c)))}\n" for n, c in enumerate(EXACT_COUNTS))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("{n},{c:.5E}", start=20), "rounded"),
        (rounded(15), "rounded"),
        (table("{n} {c:.0f}"), "rounded"),
        ("0 1\n1 4\n2 12\n", "has 6"),
        (table().replace("\n5 3534", ""), "lacks n = 5"),
        (table() + "5 3535\n", "twice"),
        (table().replace("5 3534", "5 35x4"), "line 6"),
        (table().replace("5 3534", "5"), "line 6"),
        (table().replace("2941370856", "29413708566"), "out of line"),
        ("", "no counts"),
    ],
)
def test_bad_count_files(tmp_path, text, cause):
    (tmp_path / "counts").write_text(text)
    with pytest.raises(latsaw.LatsawError, match=cause):
        latsaw.count(CUBIC_STEPS, 5, exact_counts=tmp_path / "counts")
