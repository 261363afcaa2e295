"""Short ways to write a site."""

import numpy as np

from strutwork.frame.places import Place, PlacedLoad, PlacedSupport

#: An L, anticlockwise, with its inner corner fourth.
ELL = np.array([[0, 0], [22, 0], [22, 9], [10, 9], [10, 19], [0, 19]], float)


def box(width, depth):
    return np.array([[0, 0], [width, 0], [width, depth], [0, depth]], float)


def ring(radius, count=72, centre=(0, 0)):
    angles = 2 * np.pi * np.arange(count) / count
    return radius * np.column_stack([np.cos(angles), np.sin(angles)]) + centre


def _full(values):
    return [*values, 0.0][:3]


def point(*place, fixed="xyz"):
    return PlacedSupport(Place([_full(place)]), fixed)


def wall(*places, fixed="xyz"):
    return PlacedSupport(Place([_full(place) for place in places]), fixed)


def force(place, vector, case="", to=None):
    return PlacedLoad(Place([_full(each) for each in (place, to) if each]), _full(vector), case)
