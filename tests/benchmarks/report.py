"""Times the report of an analysed space frame of 20,000 members, beside its frame JSON."""

import time
from dataclasses import replace

from pictures import space_frame

from strutwork.formats.analysis.files import analysis_writers
from strutwork.formats.export import Export
from strutwork.formats.picture.units import IMPERIAL, METRIC
from strutwork.frame import Loading, Sections, analyse

if __name__ == "__main__":
    frame = replace(space_frame(), forces=None)
    print(f"{len(frame.members):,} members, nearly all unlike. The target is 5 s and 10 MB.")
    weather = Loading(self_weight=True, snow=0.2, wind=0.2)
    for name, loading, units in (
        ("one case", Loading(), METRIC),
        ("snow and wind, imperial", weather, IMPERIAL),
    ):
        start = time.process_time()
        result = analyse(frame, loading, Sections(0.3, 0.01))
        export = Export(analysis_writers(result, {}), name, "", result.frame, result, units)
        print(f"{name}: analysed in {time.process_time() - start:.2f} s")
        for extension in (".json", ".csv", ".html"):
            start = time.process_time()
            size = len(export.contents[extension]().encode())
            print(f"  {extension}: {time.process_time() - start:.2f} s, {size / 1e6:.2f} MB")
