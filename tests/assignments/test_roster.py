"""A roster gets its marks, and keeps every other byte."""

import pytest

from tools.grade import BadRequest
from tools.grade.roster import read_roster
from tools.grade.students import Student

# Each {} is the cell for a mark: of student 104, and then of 105.
CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,11-load (7),Work 1 Load (8),1-load Current Score
,,,,,Manual Posting,,
    Points Possible,,,,,5.00,10.00,(read only)
"Doé, ""J"" Jane",104,007,jd,"A
B",1.00,{},=1+1
"Roe, R",105,1e5,rr,A,EX,{},
"""
MOODLE = """\
\ufeffIdentifier,"Full name",Status,Grade,"Maximum Grade","Last modified (grade)"
"Participant 104","Jane Doé","Submitted for grading",{},100.00,-
"Participant 105","R Roe","No submission",{},100.00,-
"""
BLACKBOARD = """\
\ufeff"Last Name"\t"Username"\t"Student ID"\t"1-load [Total Pts: 30 Score] |81"
"Doé"\t"104"\t"105"\t"{}"
"Roe"\t"105"\t"104"\t"{}"
"""
EUROPEAN = "sep=;\nStudent;ID;1-load (8)\nPoints Possible;;10,00\nDoé;104;{}\n;;\nRoe;105;{}"
TOTALS = {Student("Jane", "104"): 17.5, Student("Roe", "105"): None}


def read(folder, data, column=""):
    (folder / "roster.csv").write_bytes(data.encode() if isinstance(data, str) else data)
    return read_roster(folder / "roster.csv", "1-load", column)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "encoding", "mark"),
    [
        (CANVAS, "utf-8", "8.75"),
        (CANVAS, "cp1252", "8.75"),
        (CANVAS.replace("Points Possible", "Punkte"), "utf-8", "8.75"),
        (CANVAS.replace("10.00", "1.00E+01"), "utf-8", "8.75"),
        (MOODLE, "utf-8", "87.5"),
        (MOODLE + "Total,,,,200.00,", "utf-8", "87.5"),
        (BLACKBOARD.upper().replace('"104"', '"104.0"'), "utf-8", "26.25"),
        (MOODLE.replace("100.00", '"100,00"'), "utf-8", '"87,5"'),
        (BLACKBOARD, "utf-16-le", "26.25"),
        (BLACKBOARD, "utf-16-be", "26.25"),
        (BLACKBOARD.replace(" [Total Pts: 30 Score]", ""), "utf-8", "17.5"),
        (EUROPEAN, "utf-8", "8,75"),
    ],
    ids=lambda value: value[:12].strip("\ufeff"),
)
def test_only_the_marks_change(tmp_path, text, encoding, mark, ending):
    def file(*marks):
        return text.format(*marks).replace("\n", ending).encode(encoding)

    assert read(tmp_path, file("", "3")).filled(TOTALS, 20)[0] == file(mark, "3")


def test_a_short_row_is_lengthened_and_a_folders_name_serves_as_an_id(tmp_path):
    roster = read(tmp_path, "Username,Notes,1-load\nJDoe\n")
    assert roster.filled({Student("jdoe"): 0}, 20)[0] == b"Username,Notes,1-load\nJDoe,,0\n"


def test_the_report_names_everyone_who_needs_a_look(tmp_path):
    roster = read(tmp_path, MOODLE.format("50.00", "") + "Participant 106,Z,,,100.00,-")
    assert roster.filled(TOTALS | {Student("New", "107"): 1}, 20)[1] == [
        "Marks filled in: 1, out of 100, in the column 'Grade'",
        "Only in the roster, and left as they were: Z (106)",
        "Only in the download, and so not uploaded: New (107)",
        "No score, and left as they were: R Roe (105)",
        "Replaced: Jane Doé (104) had '50.00'",
    ]


@pytest.mark.parametrize("column", ["11-load (7)", "11-LOAD", "7"])
def test_a_column_can_be_named_by_a_part_of_its_title(tmp_path, column):
    assert read(tmp_path, CANVAS, column).column == "11-load (7)"


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        (CANVAS.replace("1 Load", "one"), "", r"no column.*:\n  11-load \(7\)\n  Work one \(8\)$"),
        (CANVAS, "load", r"several columns.*:\n  11-load \(7\)\n  Work 1 Load \(8\)$"),
        (CANVAS.replace("10.00", '"1,000"'), "", "the maximum '1,000' is not a number"),
        (CANVAS.replace('"Roe, R"', "Roe, R, Jr") + "a,1,,,,,,,9", "", "has too many fields"),
        (CANVAS + '"Cut, of', "", "a quote on line 7 is not closed"),
        (MOODLE.replace("Maximum Grade", "Scale"), "", "graded on a scale"),
        (MOODLE.replace("100.00", "", 1), "", "the maximum '' is not a number"),
        (BLACKBOARD.replace("Score", "Percentage"), "", "primary display to Score"),
        (MOODLE.splitlines()[0], "", "lists no student"),
        ("Name,1-load\na,\n", "", "no column of ids"),
        ("", "", "no column of ids"),
        ("PK\x03\x04", "", "is a workbook"),
    ],
    ids=range(12),
)
def test_an_unclear_roster_is_refused_with_the_cause(tmp_path, text, column, message):
    with pytest.raises(BadRequest, match=message):
        read(tmp_path, text, column)


@pytest.mark.parametrize(
    ("student", "message"),
    [
        (Student("a", "104", "Moodle"), "needs Moodle's"),
        (Student("a", "9", "Canvas"), "No student"),
    ],
)
def test_the_roster_of_another_class_is_refused(tmp_path, student, message):
    with pytest.raises(BadRequest, match=message):
        read(tmp_path, CANVAS).check_fits([student], tmp_path)
