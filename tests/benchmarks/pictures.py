"""Times the picture of a loaded space frame of 20,000 members, beside its frame JSON."""

import time

import numpy as np

from strutwork.formats.frame_files import frame_writers
from strutwork.frame import External, Frame, Supports


def space_frame(side=50):
    """Square on offset square, over an uneven dome, so that no view hides members behind others."""
    random = np.random.default_rng(0)
    upper = np.arange((side + 1) ** 2).reshape(side + 1, -1)
    lower = upper.size + np.arange(side**2).reshape(side, -1)
    plan = np.vstack([np.argwhere(upper >= 0), np.argwhere(lower >= 0) + 0.5])
    heights = 12 - ((plan - side / 2) ** 2).sum(axis=1) / 100 - (np.arange(len(plan)) >= upper.size)
    nodes = np.column_stack([plan, heights]) + random.normal(0, 0.05, (len(plan), 3))
    pairs = [pair for x in (upper, lower) for pair in ((x[:-1], x[1:]), (x[:, :-1], x[:, 1:]))]
    pairs += [(lower, upper[i : i + side, j : j + side]) for i in (0, 1) for j in (0, 1)]
    members = np.concatenate([np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs])
    loads = External(upper.ravel(), np.tile([0, 0, -1.0], (upper.size, 1)), upper.ravel() >= 0)
    rim = upper[[0, -1]].ravel()
    held = Supports(rim, np.ones((len(rim), 3), bool))
    return Frame(nodes, members, random.normal(0, 50, len(members)), loads, held)


if __name__ == "__main__":
    frame = space_frame()
    print(f"{len(frame.members):,} members. The SVG's target is 1 s and 2 MB.")
    for extension in (".json", ".svg", ".dxf"):
        start = time.process_time()
        size = len(frame_writers(frame)[extension]().encode())
        print(f"{extension}: {time.process_time() - start:.2f} s, {size / 1e6:.2f} MB")
