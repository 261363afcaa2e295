"""Every operator and property of a release is still there."""

import surface


def test_what_a_release_registered_is_still_registered():
    now, releases = surface.blender(), surface.released("blender")
    assert "0.2.0" in dict(releases)
    for version, offered in releases:
        assert surface.losses(offered, now) == [], version
