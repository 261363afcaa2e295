"""The reader, the evaluator, dimension fields and the matcher."""

import math
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strutwork import InputError
from strutwork.lisp.evaluator import evaluate
from strutwork.lisp.infix import field_text, read_field
from strutwork.lisp.matcher import Fact, Goal, Matcher, Pattern
from strutwork.lisp.reader import Node, Symbol, read, spans
from strutwork.walls import solve

quick = settings(derandomize=True, deadline=None, max_examples=60)
atoms = st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from(
    [Symbol("a"), Symbol("door-width"), Symbol("Höhe"), "some ; (text)"]
)
nodes = st.recursive(
    atoms.map(Node), lambda inner: st.lists(inner, max_size=4).map(tuple).map(Node)
)


def value(text, **variables):
    return evaluate(read(text)[0], variables)


@quick
@given(st.lists(nodes, max_size=4))
def test_nodes_read_back_from_their_text_and_their_spans(some):
    text = " ; a (comment\n".join(map(str, some))
    assert read(text) == some
    assert [text[start:end] for start, end in spans(text)] == list(map(str, some))


def test_the_reader_knows_numbers_and_places():
    (form,) = read("; note\n  (f −1.5e1\n .5 1+)")
    assert [item.value for item in form.value] == [Symbol("f"), -15, 0.5, Symbol("1+")]
    assert (form.line, form.column, form.value[2].line, form.value[2].column) == (2, 3, 3, 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("(a\n (b)", "line 1, column 1: .*never closed"),
        ("(a))", "line 1, column 4: .*closes nothing"),
        ('(a "b)', "column 4: .*not closed"),
        ("(1,5)", "comma"),
        ("1e999", "too large"),
        ("(" * 101, "100 deep"),
        ("a" * 1001, "1,000 characters"),
    ],
)
def test_the_reader_refuses(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(+ 1 (* 2 3) (- 4) (/ 9 3 3))", 4),
        ("(* 5 0)", 0),
        ("(list (sin 30) (cos 90) (atan 1 1) (acos -1))", (0.5, 0, 45, 180)),
        ("(if (< 1 2 3) 1 (/ 1 0))", 1),
        ("(if (and (>= 2 2) (not (= 1 1))) 1 2)", 2),
        ("(if 0 1 2)", 1),
        ("(or nil 7)", 7),
        ("(let ((x 1)) (let ((x 2) (y x)) (+ x y)))", 3),
        ("(let* ((x 2) (y (* x x))) y)", 4),
        ("(nth 1 (reverse (append (list 1 2) (cons 3 (rest (list 0 4))))))", 3),
        ("(apply + (mapcar (lambda (x) (* x x)) (range 1 4)))", 14),
        ("(((lambda (a) (lambda (b) (- a b))) 5) 2)", 3),
        ("(let ((length 2)) (length (list length)))", 1),
        ("(+ (cm 90) (ft 1))", 1.2048),
    ],
)
def test_expressions_have_their_textbook_values(text, expected):
    assert value(text) == pytest.approx(expected, abs=1e-15)


def test_definitions_may_recur_and_come_in_any_order():
    text = "(defvar a (fact b)) (defun fact (n) (if (< n 2) 1 (* n (fact (- n 1))))) (defvar b 5)"
    assert solve(text).variables == {"a": 120, "b": 5}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("(defvar side 1)\n(defvar a (+ 1 sied))", "line 2, column 16: sied .* mean side"),
        ("(defvar a (/ 1 0))", "column 11: .*zero"),
        ("(defvar a (sqrt -1))", "sqrt has no value for -1"),
        ('(defvar a (* "x" 1e9))', "takes numbers"),
        ("(defvar a (* 1e200 1e200))", "too large"),
        ("(defvar a b) (defvar b a)", "in terms of itself"),
        ('(defvar a (__import__ "os"))', "not defined"),
        ('(defvar a (open "file"))', "not defined"),
        ("(defun f (x) (f x)) (defvar a (f 1))", "nested"),
        ("(defun f (n) (if (< n 1) 1 (+ (f (- n 1)) (f (- n 1))))) (defvar a (f 60))", "steps"),
        ("(defun f (x) (f (append x x))) (defvar a (f (list 1)))", "10,000 items"),
        ("(defvar a (range 1e12))", "10,000 items"),
        ("".join(f"(defvar v{n} (+ v{n + 1} 1))" for n in range(2000)), "too deeply"),
    ],
    ids=range(13),
)
def test_evaluation_stops_with_a_place_and_a_cause(text, words):
    with pytest.raises(InputError, match=words):
        solve(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 * side", 6),
        ("2 x side", 6),
        ("(* 2 side)", 6),
        ("(side - 1) / 4", 0.5),
        ("(side + 1)", 4),
        ("(- side 1)", 2),
        ("90 cm", 0.9),
        ("90cm + side", 3.9),
        ("3' 6\"", 42 * 0.0254),
        ("1 m 20 cm", 1.2),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("8 - 2 - 1", 5),
        ("side-1", 2),
        ("door-width-side", -2),
        ("max(side, 4) * cos(60°)", 2),
        ("pi rad", 180),
        ("(if (> side 2) 1 2)", 1),
    ],
)
def test_fields_take_everyday_notation_and_show_it_again(text, expected):
    names = {"side": 3.0, "door-width": 1.0}
    node = read_field(text, names)
    assert evaluate(node, names) == pytest.approx(expected)
    assert evaluate(read_field(field_text(node), names), names) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["", "1,5", "2 *", "(2", "3 parsecs", "1 m 20", "2 3", "-" * 900])
def test_a_bad_field_names_its_column(text):
    with pytest.raises(InputError, match="column"):
        read_field(text)


@quick
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), unique=True, max_size=12))
def test_indexed_matching_finds_what_trying_all_permutations_finds(edges):
    goals = Goal("edge", (0, 1)), Goal("edge", (1, 2)), Goal("edge", (2, 0))
    matcher = Matcher([Pattern(goals)], {"edge"}, math.inf)
    for edge in edges:
        matcher.add(Fact("edge", edge))
    cycles = [
        (a[0], b[0], c[0])
        for a, b, c in permutations(edges, 3)
        if (a[1], b[1], c[1]) == (b[0], c[0], a[0])
    ]
    assert sorted(tuple(match.terms) for match in matcher.matches()) == sorted(cycles)
