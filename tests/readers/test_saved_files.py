"""An ordinary file gives the result of a clean one; a broken one gives one message."""

import bz2
import datetime
import gzip
import io
import lzma
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifegap import api
from lifegap.errors import InputError
from lifegap.readers import unpack
from lifegap.readers.labels import standard_label
from lifegap.readers.mortality import read_mortality
from lifegap.readers.options import FileOptions

CLEAN = pd.DataFrame(
    {
        "country": "ESP",
        "year": 2016,
        "sex": ["female"] * 3 + ["male"] * 3,
        "education": "básica",
        "age": ["60-69", "70-79", "80+"] * 2,
        "deaths": [120.5, 1300, 9000, 240, 2100, 8000],
        "population": [25000, 81000, 90000, 24000, 70000, 60000],
    }
)
CSV = CLEAN.to_csv(index=False)
LINES = CSV.splitlines()
EUROPEAN = CLEAN.to_csv(index=False, sep=";", decimal=",")


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def written(write):
    content = io.BytesIO()
    write(content)
    return content.getvalue()


def workbook(change=lambda sheet: None, top=()):
    book = openpyxl.Workbook()
    for row in [*top, list(CLEAN), *CLEAN.to_numpy().tolist()]:
        book.active.append(row)
    change(book.active)
    return written(book.save)


def read(tmp_path, content, **options):
    (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_mortality(tmp_path / "file", FileOptions(**options)).drop(columns=["source", "row"])


ORDINARY = {
    "byte-order mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CSV.encode("utf-16-be"),
    "Windows": CSV.replace("\n", "\r\n").encode("cp1252"),
    "stray byte": CSV.encode().replace("á".encode(), b"\xe1", 1),
    "old Mac lines": CSV.replace("\n", "\r"),
    "semicolons": "sep=;\n" + EUROPEAN,
    "thousands points": re.sub(r"(\d)000\n", r"\1.000\n", EUROPEAN),
    "thousands commas": re.sub(r"(\d+)000\n", r'"\1,000"\n', CSV),
    "thousands spaces": re.sub(r"(\d)000\n", "\\1\u202f000\n", EUROPEAN),
    "pipes and padding": CSV.replace(",", " | "),
    "aligned": CLEAN.to_string(index=False),
    "title and notes": "Deaths by age, Spain\n\n" + CSV + ",,,\nSource: INE, 2016\n* provisional\n",
    "empty rows": CSV.replace("\n", "\n,,,,,,\n\n"),
    "comments": "# made today\n" + "\n# checked\n".join(LINES),
    "repeated header": "\n".join([*LINES[:4], LINES[0], *LINES[4:]]),
    "units row": "\n".join([LINES[0], ",,,,years,persons,persons", *LINES[1:]]),
    "row of sums": CSV + "Total,,,,,20760.5,350000\n",
    "row names": CLEAN.to_csv(),
    "trailing separators": CSV.replace("\n", ",,\n"),
    "other headers": "\n".join(["GEO,Time,Gender,EDU,Age group (years),DEATHS,Exposure", *LINES[1:]]),
    "other labels": CSV.replace("ESP", "spain", 2).replace("female", "Women").replace(",male", ",M"),
    "labels written once": CLEAN.assign(sex=["F", "", "", "M", "", ""]).to_csv(index=False),
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "zip": zipped(data=CSV),
    "xlsx": workbook(lambda sheet: sheet.merge_cells("C4:C6"), top=[["Table 1"], []]),
    "Stata": written(lambda to: CLEAN.astype({"sex": "category"}).to_stata(to, write_index=False, version=118)),
    "old Stata": written(lambda to: CLEAN.to_stata(to, write_index=False, version=114)),
    "Parquet": written(CLEAN.set_index("age").to_parquet),
}  # fmt: skip


@pytest.mark.parametrize("kind", ORDINARY)
def test_ordinary_files(tmp_path, kind):
    table = read(tmp_path, ORDINARY[kind])
    pd.testing.assert_frame_equal(table, read(tmp_path, CSV), check_dtype=False)
    assert table["deaths"].tolist() == CLEAN["deaths"].tolist()


def test_spss_with_value_labels(tmp_path):
    coded = CLEAN.assign(sex=[2.0] * 3 + [1.0] * 3)
    pyreadstat.write_sav(coded, tmp_path / "a.sav", variable_value_labels={"sex": {1: "Man", 2: "Woman"}})
    pd.testing.assert_frame_equal(read(tmp_path, (tmp_path / "a.sav").read_bytes()), read(tmp_path, CSV))


def test_rows_are_the_lines_of_the_file(tmp_path):
    (tmp_path / "m.csv").write_text('A title\n\nage,mx,note\n35,0.2,"two\nlines"\n\n30,0.1,\n')
    assert read_mortality(tmp_path / "m.csv")["row"].tolist() == ["7", "4"]


def test_a_code_page_can_be_stated(tmp_path):
    content = CSV.replace("básica", "střední").encode("cp1250")
    assert set(read(tmp_path, content, encoding="cp1250")["education"]) == {"střední"}


def two_tables(sheet):
    sheet.parent.copy_worksheet(sheet).title = "Other"


BROKEN = {
    "is empty": b"",
    "no rows of data": LINES[0],
    "no table that lifegap reads": bytes(range(256)),
    "cut short or damaged": gzip.compress(CSV.encode())[:-20],
    "archive of 2 files": zipped(a=CSV, b=CSV),
    "no readable Parquet": b"PAR1 and no more",
    "no readable SPSS": b"$FL2 and no more",
    "no readable Stata": ORDINARY["Stata"][:300],
    "several sheets": workbook(two_tables),
    "row 3: the age '2024-09-05' is a date": workbook(lambda s: s.cell(3, 5, datetime.date(2024, 9, 5))),
    "the limit is": workbook(lambda sheet: sheet.cell(1_000_000, 16_000, "stray")),
    "row 2: there are 8 cells under 7": CSV.replace("120.5", "120,5"),
    "row 2: a quote is never closed": CSV.replace("25000", '"25000'),
    "row 3: deaths is 'about 1300": CSV.replace("1300", "about 1300"),
    "row 3: deaths is -1300, which is negative": CSV.replace("1300", "-1300"),
    "row 3: deaths is 130000, more than the population": CSV.replace("1300", "130000"),
    "row 3: population is 0": CSV.replace("81000", "0"),
    "row 7: 'oldest of all people' is no age": CSV.replace("80+,8000", "oldest of all people,8000"),
    "row 7 .*: population is missing": CSV.removesuffix(",60000\n"),
    "row 2 .*femal.*spelling": CSV.replace("female", "femal", 1),
    "row 6 .*stop at 70-79": "\n".join(LINES[:-1]),
    "row 3: sex is empty": CSV.replace("female,básica,70", ",básica,70"),
    "has no column 'age'": CSV.replace("age", "years"),
    "deaths but no population": CSV.replace("population", "size"),
    "both called 'mx'": "age,mx,mx\n0,0.1,0.2\n",
    "row 2: mx is 12.5, too high": "age,mx\n60,12.5\n",
    "row 2: qx is 1.2": "age,qx\n60,1.2\n70,1\n",
    "row 2: qx is 1, so nobody survives": "age,qx\n60,1\n70,0.5\n80,1\n",
    "one age, while others have many": "sex,age,mx\nfemal,0,0.1\nfemale,5,0.1\nfemale,10,0.1\n",
    "person-years": "age,Lx\n60,497000\n65,480000\n",
}


@pytest.mark.parametrize("message", BROKEN)
def test_broken_files(tmp_path, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, BROKEN[message])


def test_a_sheet_can_be_chosen(tmp_path):
    assert len(read(tmp_path, workbook(two_tables), sheet="other")) == 6


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, lambda b: zipped(a=b)])
def test_the_size_limit_counts_unpacked_bytes(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(unpack, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="limit of 0.01 MB"):
        read(tmp_path, pack(CSV.encode() + b"\n" * 20_000))


@pytest.mark.parametrize(
    ("label", "country"),
    [("uk", "GBR"), ("Czech Republic", "CZE"), ("Egypt, Arab Rep.", "EGY"), ("Russian Federation", "RUS"),
     ("Former Yugoslav Republic of Macedonia, the", "MKD"), ("North Italy", "North Italy"), ("EU28", "EU28")],
)  # fmt: skip
def test_countries(label, country):
    assert standard_label("country", label) == country


@given(
    st.lists(st.tuples(st.integers(0, len(CSV)), st.text('\n",;.-+<0 9eE:%\t\x00é', max_size=3)), max_size=4)
)
def test_damage_anywhere_gives_a_table_or_a_message(tmp_path, edits):
    text = CSV
    for place, inserted in edits:
        text = text[:place] + inserted + text[place + 1 :]
    try:
        table = read(tmp_path, text)
    except InputError as error:
        assert str(error).startswith(str(tmp_path)) and "\n" not in str(error)
    else:
        assert table[["age", "deaths", "population"]].notna().all(axis=None)


def test_files_as_numpy_saves_them(tmp_path):
    frames = {
        "mortality": pd.DataFrame({"age": [0, 0.5, 1, 60], "mx": [0.01, 0.002, 0.003, 0.05]}),
        "survey": pd.DataFrame({"age": np.arange(100), "gali": np.arange(100) % 3 // 2}),
    }
    for name, frame in frames.items():
        np.savetxt(tmp_path / name, frame, delimiter=",", header=",".join(frame), comments="")
    saved = api.estimate(**{name: tmp_path / name for name in frames}, interval="none")
    pd.testing.assert_frame_equal(saved, api.estimate(**frames, interval="none"))
