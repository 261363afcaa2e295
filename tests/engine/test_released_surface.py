"""Every name, parameter and flag of a release is still there."""

import pytest

import surface


@pytest.mark.parametrize("part", ["names", "flags"])
def test_what_a_release_offered_is_still_offered(part):
    now, releases = getattr(surface, part)(), surface.released(part)
    assert "0.2.0" in dict(releases)
    for version, offered in releases:
        assert surface.losses(offered, now) == [], version


@pytest.mark.parametrize(
    ("later", "loss"),
    [
        (lambda a, b=1, c=2, *, d=3, e=4: 0, None),
        (lambda a=0, b=1, d=3: 0, None),
        (lambda a, *, d=3: 0, "has lost the parameter b"),
        (lambda a, b=2, *, d=3: 0, "has another default for b"),
        (lambda a, c=0, b=1, *, d=3: 0, "takes b in another place"),
        (lambda a, *, b=1, d=3: 0, "takes b in another place"),
        (lambda a, b=1, *, d=3, e: 0, "now needs e"),
    ],
)
def test_a_signature_may_grow_but_every_old_call_must_work(later, loss):
    old, new = ({"f": surface._signature(f)} for f in (lambda a, b=1, *, d=3: 0, later))
    assert surface.losses(old, new) == ([f"f {loss}"] if loss else [])


def test_names_and_choices_may_be_added_but_not_removed():
    small, large = {"a": {"choices": ["x"]}}, {"a": {"choices": ["x", "y"]}, "b": {}}
    assert surface.losses(small, large) == []
    assert surface.losses(large, small) == ["a has lost y", "b is gone"]
