"""Downloads in and gradebooks out. The running of a notebook is tested elsewhere."""

import codecs
import csv
import io
import json
import threading
import zipfile
from types import SimpleNamespace

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qimg_book.course import downloads, grading, roster
from qimg_book.course.cells import cells_of
from qimg_book.course.downloads import Entry
from qimg_book.course.examiner import Outcome
from qimg_book.course.gradebook import Gradebook
from qimg_book.course.planning import plan
from qimg_book.course.running import Result, Task
from qimg_book.course.sources import read_sources
from qimg_book.course.spreadsheets import number, whole_number
from qimg_book.course.students import Student
from qimg_book.course.submissions import read

# A number stands for a notebook that earns so many of the 7 points. OLDER is last week's.
OLDER, UNTOUCHED = object(), object()
CANVAS = {
    "doejane_123_450_tiny.ipynb": 3,
    "doejane_LATE_123_456_tiny-1.ipynb": 7,
    "doejane_124_457_tiny.ipynb": 1,
    "nowakłukasz_125_458_Untitled (2).ipynb": 4,
    "roesam_126_459_tiny.py": "pass",
    "roesam_126_460_tiny.pdf": "%PDF",
    "vanlee_LATE_127_text.html": "<p>Sorry</p>",
}
MOODLE = {
    "Jane Doe_123_assignsubmission_file/week 1/tiny.ipynb": 7,
    "Jane Doe_123_assignsubmission_onlinetext/onlinetext.html": "<p>Done</p>",
    "Łukasz Nowak_125_assignsubmission_file_/tiny.ipynb": 4,
    "Sam Roe_126_assignsubmission_onlinetext_onlinetext.html": "<p>Sorry</p>",
}
GITHUB = {
    "week-1-submissions/week-1-jane-doe/.git/HEAD": "",
    "week-1-submissions/week-1-jane-doe/tiny.ipynb": 7,
    "week-1-submissions/week-1-sroe/README.md": "",
}
FOLDERS = {"Jane Doe/tiny.ipynb": 7, "Sam Roe/week 1/tiny.ipynb": 3, "__MACOSX/._tiny.ipynb": ""}
ROWS = {
    "Canvas": [
        ("doejane", "123", "yes", "7", "graded"),
        ("doejane", "124", "no", "1", "graded"),
        ("nowakłukasz", "125", "no", "4", "graded"),
        ("roesam", "126", "no", "0", "missing"),
        ("vanlee", "127", "yes", "0", "missing"),
    ],
    "Moodle": [
        ("Jane Doe", "123", "", "7", "graded"),
        ("Sam Roe", "126", "", "0", "missing"),
        ("Łukasz Nowak", "125", "", "4", "graded"),
    ],
    "GitHub": [("jane-doe", "jane-doe", "", "7", "graded"), ("sroe", "sroe", "", "0", "missing")],
    "folders": [("Jane Doe", "", "", "7", "graded"), ("Sam Roe", "", "", "3", "graded")],
}
DOWNLOADS = dict(zip(ROWS, [CANVAS, MOODLE, GITHUB, FOLDERS], strict=True))

CANVAS_BOOK = """\
Student,ID,SIS User ID,SIS Login ID,Section,Essay (11),Week 1: tiny (12),Current Score
,,,,,,Manual Posting,
    Points Possible,,,,,10.00,14.00,(read only)
"Doe, Jane",123,007,jane-doe,A,8.50,,85.00
"Doe, Jane",124,008,jdoe2,A,,EX,
"Nowak, Łukasz",125,009,lnowak,A,,5.00,
"Roe, Sam",126,010,sroe,A,,,
"=Poe, Zoë",128,011,zpoe,A,,,
"""
WORKSHEET = """\
Identifier,Full name,Status,Grade,Maximum grade,Grade can be changed,Last modified (grade)
Participant 123,Jane Doe,Submitted for grading - 2 hours late,,100.00,Yes,-
Participant 125,Łukasz Nowak,Submitted for grading,,100.00,No,-
Participant 126,Sam Roe,Submitted for grading,,100.00,Yes,-
Participant 128,Zoë Poe,No submission,,100.00,Yes,-
"""
MOODLE_EXPORT = """\
First name,Last name,Email address,Assignment: tiny (Real),Course total (Real)
Jane,Doe,jane@example.org,-,-
Łukasz,Nowak,l1@example.org,-,-
Łukasz,Nowak,l2@example.org,-,-
"""


def table(text):
    return list(csv.reader(io.StringIO(text)))


@pytest.fixture(scope="module")
def known(tiny):
    return read_sources(tiny)


@pytest.fixture
def grade(qimg, rows_of, tiny, known, solved, tmp_path, monkeypatch):
    """Grades a download, with each notebook's score read from its last cell."""
    source = known["tiny"]

    def run(steps, timeout, cancelled):
        if not steps.own_code[-1].isdigit():
            return Result([Task("", 0, 0, "", Outcome("NotImplementedError"))] * 3, [], [])
        tasks = [Task("All", 7, int(steps.own_code[-1]), "", Outcome())]
        return Result(tasks + [Task("None", 0, 0, "", Outcome())] * 2, [], [])

    def content(value):
        if isinstance(value, str):
            return value.encode()
        notebook = solved(known["older"] if value is OLDER else source)
        if value is not UNTOUCHED:
            notebook.cells.append(nbformat.v4.new_code_cell(str(5 if value is OLDER else value)))
        return nbformat.writes(notebook).encode()

    def grade(files, *options, packed=True, gradebook=None, groups=None):
        download = tmp_path / ("download.zip" if packed else "download")
        if packed:
            with zipfile.ZipFile(download, "w", zipfile.ZIP_DEFLATED) as archive:
                for name, value in files.items():
                    archive.writestr(name, content(value))
        else:
            for name, value in files.items():
                (download / name).parent.mkdir(parents=True, exist_ok=True)
                (download / name).write_bytes(content(value))
        if gradebook:
            (tmp_path / "book.csv").write_text(gradebook, "utf-8-sig")
            options += ("--gradebook", tmp_path / "book.csv")
        if groups:
            (tmp_path / "groups.csv").write_text(groups, "utf-8")
            options += ("--groups", tmp_path / "groups.csv")
        qimg("grade", download, "--sources", tiny, "--out", tmp_path / "out", *options)
        return rows_of(tmp_path / "out")

    monkeypatch.setattr(grading, "run", run)
    monkeypatch.setattr(
        grading, "read_sources", lambda _, names=None: {n: known[n] for n in names or known}
    )
    return grade


@pytest.fixture
def written(tmp_path):
    return lambda name: (tmp_path / "out" / name).read_text("utf-8")


@pytest.fixture
def returned(tmp_path):
    def read():
        with zipfile.ZipFile(tmp_path / "out" / "feedback.zip") as archive:
            return {name: archive.read(name).decode() for name in archive.namelist()}

    return read


@pytest.fixture
def entered(written):
    """A column of the gradebook that was written, by the first cell of each row."""

    def column(heading):
        header, *rows = table(written("gradebook.csv"))
        return {row[0]: row[header.index(heading)] for row in rows if row[header.index(heading)]}

    return column


@pytest.mark.parametrize("packed", [True, False], ids=["zip", "folder"])
@pytest.mark.parametrize("wrapper", ["", "Week 1/", "Downloads/Week 1/"])
@pytest.mark.parametrize("platform", ROWS)
def test_each_student_has_one_row(grade, platform, wrapper, packed):
    files = {wrapper + name: value for name, value in DOWNLOADS[platform].items()}
    rows = grade(files | {"grades.csv": ""}, packed=packed)
    columns = ("student", "platform_id", "late", "score", "status")
    assert [tuple(row[column] for column in columns) for row in rows] == ROWS[platform]
    assert len({row["page"] for row in rows}) == len(rows)


def test_the_notes_name_a_resubmission_and_what_is_no_notebook(grade):
    rows = grade(CANVAS)
    assert "doejane_123_450_tiny.ipynb (graded, 3 points)" in rows[0]["notes"]
    assert "tiny.py" in rows[3]["notes"] and "tiny.pdf" in rows[3]["notes"]


def test_of_equal_scores_the_one_on_time_counts(grade):
    (row,) = grade({"doe_LATE_1_3_tiny.ipynb": 7, "doe_1_2_tiny.ipynb": 7})
    assert row["late"] == "no"


def test_many_drafts_share_the_time_of_one_notebook(grade, known, solved, monkeypatch):
    clock, run = [0], grading.run

    def slowly(*args):
        clock[0] += 250
        return run(*args)

    monkeypatch.setattr(grading, "run", slowly)
    monkeypatch.setattr(grading, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    final = solved(known["tiny"])
    final.cells[-1].execution_count = 1  # a test that passed
    final.cells.append(nbformat.v4.new_code_cell("6"))
    files = {f"doe_1_{number}_tiny.ipynb": 1 for number in range(10, 50)}
    files |= {"doe_1_50_tiny.ipynb": nbformat.writes(final), "roe_2_51_tiny.ipynb": 7}
    doe, roe = grade(files, "--jobs", 1)
    assert (doe["score"], roe["score"]) == ("6", "7") and clock[0] == (3 + 1) * 250
    assert "doe_1_12_tiny.ipynb was not graded: the student's other notebooks" in doe["notes"]
    assert "Further files not graded: 33." in doe["notes"]


def test_one_students_folder_is_no_wrapper(grade):
    (row,) = grade({"Jane/week 1/tiny.ipynb": 7, "Jane/notes/plan.pdf": ""})
    assert row["student"] == "Jane"


def test_names_that_only_look_like_canvass_neither_split_nor_merge_students(grade):
    photos = {"Jane/IMG_2031_1204_1.jpg": "", "Jane/plot_1_2_final.png": "", "Jane/tiny.ipynb": 7}
    rows = grade(photos | {"poe_2031_01_tiny.ipynb": 3, "roe_2031_01_tiny.ipynb": 1})
    assert {row["student"]: row["score"] for row in rows} == {"Jane": "7", "poe": "3", "roe": "1"}


def test_anonymous_canvas_files_have_their_id_and_advice_that_works(grade, returned):
    with pytest.raises(ValueError, match="turn off anonymous grading.*leave out --gradebook"):
        grade({"LATE_anon_1b3Xy_456_tiny.ipynb": 7}, gradebook=CANVAS_BOOK)
    (row,) = grade({"LATE_anon_1b3Xy_456_tiny.ipynb": 7})
    assert (row["platform_id"], row["late"]) == ("1b3Xy", "yes")
    assert list(returned()) == ["LATE_anon_1b3Xy_456_tiny.ipynb"]


def test_notebooks_run_side_by_side_with_progress(grade, monkeypatch, capsys):
    both_running, run = threading.Barrier(2), grading.run
    monkeypatch.setattr(grading, "run", lambda *args: (both_running.wait(30), run(*args))[1])
    grade(FOLDERS, "--jobs", 2)
    assert "[2/2] Sam Roe: tiny 3/7" in capsys.readouterr().out


@pytest.mark.parametrize(
    "name", ["../tiny.ipynb", "/a/tiny.ipynb", "a\\..\\..\\b", "C:\\tiny.ipynb"]
)
def test_an_archive_with_a_path_that_leads_outside_is_refused(grade, tmp_path, name):
    with pytest.raises(ValueError, match="leads outside"):
        grade(FOLDERS | {name: 7})
    assert [path.name for path in tmp_path.iterdir()] == ["download.zip"]


@pytest.mark.parametrize("limit, value", [("LARGEST_ARCHIVE", 10**5), ("MOST_FILES", 3)])
def test_too_large_an_archive_is_refused_unread(grade, monkeypatch, limit, value):
    monkeypatch.setattr(downloads, limit, value)
    monkeypatch.setattr(downloads, "_read_member", None)
    with pytest.raises(ValueError, match="holds more than"):
        grade(FOLDERS | {"a/zeros.ipynb": "0" * 10**5})


def test_a_damaged_archive_is_explained(qimg, tiny, tmp_path):
    (tmp_path / "half.zip").write_bytes(b"PK\x03\x04")
    with pytest.raises(ValueError, match="Download it again"):
        qimg("grade", tmp_path / "half.zip", "--sources", tiny)


def test_names_in_utf8_without_the_flag_are_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("XXukasz/tiny.ipynb", "")
    packed = (tmp_path / "a.zip").read_bytes()
    (tmp_path / "a.zip").write_bytes(packed.replace(b"XXukasz", "Łukasz".encode()))
    (entry,) = downloads.entries_of(tmp_path / "a.zip")
    assert entry.parts == ("Łukasz", "tiny.ipynb")


def test_a_notebook_is_recognized_without_its_name_ids_or_metadata(sources, solved):
    known = {name: cells_of(source) for name, source in sources.items()}
    cells = [{"cell_type": c.cell_type, "source": c.source} for c in solved(sources["qmf"]).cells]
    content = json.dumps({"cells": cells}).encode("utf-8-sig")
    submission = read(Entry(("frqi.ipynb",), lambda: content), known)
    assert submission.assignment == "qmf"
    answers = [cell.source for cell in known["qmf"] if cell.role == "answer"]
    assert plan(known["qmf"], submission.cells).own_code == answers


@pytest.mark.parametrize("text", ["", "[]", '{"cells": 3}', '{"cells": [7]}', "[" * 10**5], ids=len)
def test_what_is_no_notebook_is_reported(sources, text):
    submission = read(Entry(("my_D4.ipynb",), text.encode), {"d4": cells_of(sources["d4"])})
    assert submission.assignment == "d4" and "damaged" in submission.problem


def test_canvas_gets_scaled_scores_and_keeps_all_else(grade, written):
    grade(CANVAS, gradebook=CANVAS_BOOK)
    expected = table(CANVAS_BOOK)
    expected[3][6], expected[7][0] = "14", "'=Poe, Zoë"
    assert table(written("gradebook.csv")) == expected
    for remark in [
        "Doe, Jane, tiny: the gradebook's EX is kept",
        "Nowak, Łukasz, tiny: the gradebook's 5.00 is kept in place of 8.",
        "roesam, tiny: no score is entered.",
        "vanlee, tiny: no row of the gradebook",
        "=Poe, Zoë: handed in nothing.",
    ]:
        assert remark in written("not-entered.txt")


def test_columns_that_were_moved_go_back_to_where_canvas_wants_them(grade, written):
    moved = io.StringIO()
    csv.writer(moved).writerows(row[::-1] for row in table(CANVAS_BOOK.replace("14.00", "1.4E+01")))
    grade(CANVAS, gradebook=moved.getvalue())
    rows = table(written("gradebook.csv"))
    assert rows[3] == ["Doe, Jane", "123", "007", "jane-doe", "A", "85.00", "14", "8.50"]


def test_scores_are_replaced_on_request_but_never_an_excuse(grade, written):
    grade(CANVAS, "--replace-scores", gradebook=CANVAS_BOOK)
    assert [row[6] for row in table(written("gradebook.csv"))[3:]] == ["14", "EX", "8", "", ""]


def test_github_logins_are_found_among_canvas_logins(grade, written):
    grade(GITHUB, "--column", "tiny=Essay", "--replace-scores", gradebook=CANVAS_BOOK)
    assert table(written("gradebook.csv"))[3][5:7] == ["10", ""]


def test_moodles_worksheet_gets_the_scores_and_gives_the_lateness(grade, written):
    rows = grade(MOODLE, gradebook=WORKSHEET)
    assert [row["late"] for row in rows] == ["yes", "no", "no"]
    assert [row[3] for row in table(written("gradebook.csv"))] == ["Grade", "100", "", "", ""]
    assert "57.14 is not entered" in written("not-entered.txt")
    assert "Zoë Poe: handed in nothing." in written("not-entered.txt")


GROUP_WORKSHEET = """\
Identifier,Full name,Status,Group,Grade,Maximum grade
Participant 7,Olga Other,No submission,Red,,7
Participant 8,Jane Doe,Submitted,Blue,,7
Participant 9,Sam Roe,Submitted,Blue,,7
Participant 10,Zoë Poe,Submitted,R&D_1: 'A',,7
Participant 11,Al Lee,Submitted,Default group,,7
Participant 12,Bo Lee,Submitted,1.1,,7
Participant 13,Cy Lee,No submission,11,,7
"""
MOODLE_GROUPS = {
    "Blue_7_assignsubmission_file/tiny.ipynb": 6,
    "Ramp;D 1 A_8_assignsubmission_file/tiny.ipynb": 4,
    "Default group_assignsubmission_file/tiny.ipynb": 2,
    "1.1_13_assignsubmission_file/tiny.ipynb": 1,
}
CLASS_BOOK = """\
Student,ID,Section,tiny (12),older (13)
Points Possible,,,7,7
"Other, Olga",12,A,,
"Doe, Jane",345,A,,
"Roe, Sam",346,A,,
"शर्मा, प्रिया",347,A,,
"""
MEMBERS = """\
name,canvas_user_id,user_id,login_id,sections,group_name,canvas_group_id,group_id
"Other, Olga",12,,oo,A,,,
"Doe, Jane",345,,jd,A,Team_12,90,
"Roe, Sam",346,,sr,A,Team_12,90,
"""


def test_a_moodle_group_is_found_by_its_name_and_never_by_its_id(grade, entered, written):
    grade(MOODLE_GROUPS, gradebook=GROUP_WORKSHEET)
    scores = {int(name.split()[1]): score for name, score in entered("Grade").items()}
    assert scores == {8: "6", 9: "6", 10: "4", 11: "2"}
    assert "1.1, tiny: no row of the gradebook is surely theirs" in written("not-entered.txt")


def test_a_worksheet_without_groups_gives_no_participant_a_groups_score(grade):
    with pytest.raises(ValueError, match="--groups"):
        grade(MOODLE_GROUPS, gradebook=GROUP_WORKSHEET.replace("Group", "Other"))


@pytest.mark.parametrize("name", ["Participant_8", "Blue-Jane Doe_8"], ids=["blind", "older"])
def test_a_participants_id_still_counts(grade, entered, name):
    grade({f"{name}_assignsubmission_file_/tiny.ipynb": 6}, gradebook=GROUP_WORKSHEET)
    assert entered("Grade") == {"Participant 8": "6"}


@pytest.mark.parametrize("late", ["", "_LATE"])
@pytest.mark.parametrize("members", [MEMBERS, "name;group_name\nJane Doe;team 12\nSam Roe;team 12"])
def test_every_member_of_a_canvas_group_is_credited(grade, entered, late, members):
    grade({f"team_12{late}_345_678_tiny.ipynb": 6}, gradebook=CLASS_BOOK, groups=members)
    assert entered("tiny (12)") == {"Points Possible": "7", "Doe, Jane": "6", "Roe, Sam": "6"}


def test_a_canvas_group_without_a_list_of_members_asks_for_one(grade, entered, written):
    grade({"team_12_345_678_tiny.ipynb": 6}, gradebook=CLASS_BOOK)
    assert entered("tiny (12)") == {"Points Possible": "7", "Doe, Jane": "6"}
    assert "names only Doe, Jane. To credit the others" in written("not-entered.txt")


@pytest.mark.parametrize(
    "file, gradebook, owner",
    [
        ("team_12_345_678_tiny.ipynb", None, ("team_12", "345")),
        ("doejane_345_678_2024_tiny.ipynb", None, ("doejane", "345")),
        ("otherolga_12_345_2024_tiny.ipynb", CLASS_BOOK, ("otherolga", "12")),
        ("team_346_345_678_tiny.ipynb", CLASS_BOOK, ("team_346", "345")),
        ("शर्माप्रिया_347_1_tiny.ipynb", CLASS_BOOK, ("शर्माप्रिया", "347")),
        ("முருகன்_LATE_348_1_tiny.ipynb", None, ("முருகன்", "348")),
        ("สมศักดิ์_349_1_tiny.ipynb", None, ("สมศักดิ์", "349")),
    ],
)
def test_canvass_id_is_told_from_the_name_and_the_file(grade, file, gradebook, owner):
    (row,) = grade({file: 6}, gradebook=gradebook)
    assert (row["student"], row["platform_id"]) == owner


@pytest.mark.parametrize(
    "members, message",
    [
        ("a,b\n1,2", "no list of groups"),
        (MEMBERS.replace("346", "999"), "line 4: 'Roe, Sam' fits 0"),
    ],
)
def test_a_faulty_list_of_members_is_refused(grade, members, message):
    with pytest.raises(ValueError, match=message):
        grade({"team_12_345_678_tiny.ipynb": 6}, gradebook=CLASS_BOOK, groups=members)


def test_a_student_with_two_submissions_gets_neither_score(grade, entered, written):
    files = {"team_12_345_678_tiny.ipynb": 6, "roesam_346_679_tiny.ipynb": 1}
    grade(files, gradebook=CLASS_BOOK, groups=MEMBERS)
    assert entered("tiny (12)") == {"Points Possible": "7", "Doe, Jane": "6"}
    assert "Roe, Sam is left out" in written("not-entered.txt")


@pytest.mark.parametrize(
    "names",
    [
        ["doejane_345_1_a.ipynb", "roesam_346_2_a.ipynb", "otherolga_12_3_a.ipynb"],
        ["Jane Doe/a.ipynb", "Sam Roe/a.ipynb", "Olga Other/a.ipynb"],
    ],
    ids=["Canvas", "folders"],
)
def test_a_stray_notebook_and_an_untouched_one_enter_no_score(grade, entered, written, names):
    rows = grade(dict(zip(names, [6, UNTOUCHED, OLDER], strict=True)), gradebook=CLASS_BOOK)
    assert {row["assignment"] for row in rows} == {"tiny"}
    assert entered("tiny (12)") == {"Points Possible": "7", "Doe, Jane": "6"}
    assert entered("older (13)") == {"Points Possible": "7"}
    assert "it is the assignment older" in written("not-entered.txt")
    assert "No task is answered" in written("not-entered.txt")


def test_a_download_that_may_be_either_assignment_is_asked_about(grade):
    files = {"doejane_345_1_a.ipynb": 6, "doejane_345_2_b.ipynb": OLDER}
    with pytest.raises(ValueError, match="older and tiny.*--assignment"):
        grade(files)
    (row,) = grade(files, "--assignment", "tiny")
    assert row["score"] == "6" and "it is the assignment older" in row["notes"]


def test_a_plain_folder_may_hold_several_assignments(grade, entered):
    grade({"Jane Doe/a.ipynb": 6, "Jane Doe/b.ipynb": OLDER, "Sam Roe/x": ""}, gradebook=CLASS_BOOK)
    assert (entered("tiny (12)")["Doe, Jane"], entered("older (13)")["Doe, Jane"]) == ("6", "5")


def test_canvas_gets_feedback_as_notebooks_under_the_names_it_gave(grade, returned, capsys):
    grade(CANVAS)
    scores = {name: value for name, value in CANVAS.items() if value in (7, 1, 4)}
    assert list(returned()) == list(scores)
    for name, text in returned().items():
        assert f"{scores[name]} of 7 points" in nbformat.reads(text, 4).cells[0].source
    assert "nothing for: roesam, vanlee." in capsys.readouterr().out


def test_moodle_gets_feedback_by_the_id_and_plugin_in_each_name(grade, returned):
    grade(MOODLE | {"Blue_7_assignsubmission_file/tiny.ipynb": 6})
    pages = {tuple(name.split("_", 4)[1:]): text for name, text in returned().items()}
    scores = {"7": 6, "123": 7, "126": 0, "125": 4}
    assert set(pages) == {(id, "assignsubmission", "file", "feedback.html") for id in scores}
    assert all(f"{scores[key[0]]} of 7 points" in text for key, text in pages.items())


def test_a_long_online_text_is_read(grade, entered):
    lines = WORKSHEET.splitlines()
    worksheet = f'{lines[0]},Online text\n{lines[1]},"{"Dear teacher, " * 20_000}"\n'
    grade(MOODLE, gradebook=worksheet)
    assert entered("Grade") == {"Participant 123": "100"}


def test_matching_by_name_reads_each_name_a_few_times_only(tmp_path, monkeypatch):
    rows = "".join(f"Jane,Doe{i},,-,-\n" for i in range(300))
    (tmp_path / "book.csv").write_text(f"{MOODLE_EXPORT.splitlines()[0]}\n{rows}")
    calls, words = [], roster.words
    monkeypatch.setattr(roster, "words", lambda text: calls.append(text) or words(text))
    owners = [Student(f"doe{i}_jane", []) for i in range(300)]
    matched = Gradebook(tmp_path / "book.csv", None).roster.match(owners)
    assert [person.name for (person,) in matched.values()] == [f"Jane Doe{i}" for i in range(300)]
    assert len(calls) < 5 * 300


def test_names_that_differ_only_in_their_marks_are_two_names(grade, entered):
    export = f"{MOODLE_EXPORT.splitlines()[0]}\nरीना,शर्मा,,,\nरानी,शर्मा,,,\n"
    grade({"रीना शर्मा/tiny.ipynb": 6, "रानी शर्मा/tiny.ipynb": 2}, gradebook=export)
    assert entered("Assignment: tiny (Real)") == {"रीना": "6", "रानी": "2"}


def test_namesakes_without_an_id_get_no_score(grade, written):
    grade(MOODLE, gradebook=MOODLE_EXPORT)
    assert [row[3] for row in table(written("gradebook.csv"))[1:]] == ["7", "-", "-"]
    assert "Łukasz Nowak, tiny: no row" in written("not-entered.txt")
    assert "Łukasz Nowak: handed in nothing" not in written("not-entered.txt")


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("tiny (12)", "first (12)", '--column "tiny=HEADING".*Essay'),
        ("Essay", "tiny again", "no single column"),
        (",124,", ",1.2E+02,", "line 5: '1.2E\\+02' is no student's ID"),
        ("14.00", "0", "line 3: '0' is no maximum"),
        ("14.00", '"1,400"', "line 3: '1,400' is no maximum"),
        (",12", ",92", "Nobody who handed in"),
        ("Student,", "Élève,", "headings of neither"),
        ("85.00", "85.00,more", "line 4: 'more' stands under no heading"),
        ('"Roe, Sam"', '"Roe, Sam', "line"),
    ],
)
def test_a_faulty_gradebook_is_refused_before_grading(grade, tmp_path, old, new, message):
    with pytest.raises(ValueError, match=message):
        grade(CANVAS, gradebook=CANVAS_BOOK.replace(old, new))
    assert not (tmp_path / "out").exists()


@given(
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1250"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from(["", "sep=;\n", "Autumn term\n\n"]),
    padding=st.integers(0, 2),
    decimal=st.sampled_from(".,"),
)
def test_a_gradebook_reads_the_same_however_it_was_saved(
    tmp_path_factory, delimiter, encoding, ending, above, padding, decimal
):
    text = io.StringIO()
    rows = [[c.replace(".", decimal) for c in row] + [""] * padding for row in table(CANVAS_BOOK)]
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows([*rows, [""] * 8])
    path = tmp_path_factory.mktemp("book") / "book.csv"
    path.write_bytes(codecs.encode(above + text.getvalue(), encoding))
    book = Gradebook(path, "cp1250" if encoding == "cp1250" else None)
    assert [person.id for person in book.people] == ["123", "124", "125", "126", "128"]
    assert book.people[2].name == "Nowak, Łukasz"
    assert book.maximum(book.people[0], book.columns(["tiny"])["tiny"]) == 14


def test_utf8_with_a_stray_byte_is_not_taken_for_a_code_page(tmp_path):
    (tmp_path / "book.csv").write_bytes(WORKSHEET.encode().replace(b"Sam", b"S\xe1m"))
    with pytest.raises(ValueError, match="line 4, is not UTF-8"):
        Gradebook(tmp_path / "book.csv", None)


def test_a_guessed_code_page_is_announced(tmp_path, capsys):
    (tmp_path / "book.csv").write_text(WORKSHEET.replace("Ł", "L"), "cp1252")
    assert Gradebook(tmp_path / "book.csv", None).people[-1].name == "Zoë Poe"
    assert "--encoding" in capsys.readouterr().out


@given(st.integers(0, 10**9), st.sampled_from(["{}", "{:,}", "{}.0", "{:,}.00", '="{}"', " {} "]))
def test_an_id_survives_a_spreadsheets_formats(value, form):
    assert whole_number(form.format(value)) == str(value)


@given(st.integers(0, 10**7))
def test_a_score_is_read_with_either_decimal_mark(cents):
    english = f"{cents / 100:,.2f}"
    assert number(english) == number(english.translate(str.maketrans(",.", ".,"))) == cents / 100
