"""A message keeps its parts, so that Python and the command each spell them their own way."""

import pickle

import pytest

import lifecast as lc
from lifecast.cli.wording import for_command
from lifecast.errors import Message, Option, Phrase, PriorExample, TargetName

PRIOR = PriorExample("weibull", {"shape": 2.0, "scale": ("between", 5, 500)})


@pytest.mark.parametrize(
    ("part", "python", "predict", "compare"),
    [
        (Option("time", "Age in hours"), "time='Age in hours'", *["--time 'Age in hours'"] * 2),
        (Option("as_of"), "as_of=", "--as-of", "--as-of"),
        (Option("family", "lomax"), "family='lomax'", "--family lomax", "--families lomax"),
        (TargetName("NextFailure"), "NextFailure", "--next", "--next"),
        (Phrase("a dict", "flags"), "a dict", "flags", "flags"),
        (
            PRIOR,
            'prior={"shape": 2.0, "scale": lc.between(5, 500)}',
            "--prior shape=2 --prior scale=between:5,500",
            "--prior weibull:shape=2 --prior weibull:scale=between:5,500",
        ),
    ],
)
def test_each_part_has_its_own_words(part, python, predict, compare):
    message = Message(Message(part))
    assert (message, for_command(message, "predict"), for_command(message, "compare")) == (
        python,
        predict,
        compare,
    )


def test_text_that_only_looks_like_an_argument_is_left_alone():
    assert (
        for_command(lc.InputError("Column 'time=5' has n=3.", "Fix it.").message, "predict").count("--") == 0
    )


def test_an_error_crosses_between_processes_whole():
    error = pickle.loads(pickle.dumps(lc.InputError("It is 95.", "Pass ", Option("level", 0.95), ".")))
    assert (str(error), error.cause) == ("It is 95. Pass level=0.95.", "It is 95.")
    assert for_command(error.cure, "predict") == "Pass --level 0.95."
