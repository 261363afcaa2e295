"""Runs the batch of Strutwork's saved preferences, and exits with the batch's code.

    blender --background --python background.py [-- JOBS -o FOLDER --format EXT --workers N --force]

This file works from any folder, so it can be copied.
"""

import argparse
import sys

import bpy


def main() -> int:
    parser = argparse.ArgumentParser(prog="blender --background --python background.py --")
    add = parser.add_argument
    add("source", nargs="?", default="", metavar="JOBS", help="a job file, or a folder of inputs")
    add("-o", "--output", default="", metavar="FOLDER", help="for the results")
    add("--format", action="append", default=[], metavar="EXT", help="may be repeated")
    add("--workers", type=int, default=0, metavar="N", help="processes to run at once")
    add("--force", action="store_true", help="run unchanged jobs too")
    given = vars(
        parser.parse_args(sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else [])
    )
    formats = {kind.lstrip(".").upper() for kind in given.pop("format")}

    manager = bpy.context.window_manager
    if not hasattr(manager, "strutwork_batch_exit_code"):
        remedy = "Enable it, save the preferences, and leave out --factory-startup."
        print(f"strutwork: the add-on is not enabled. {remedy}", file=sys.stderr)
        return 2
    try:
        bpy.ops.strutwork.run_batch(formats=formats, **given)
    except (RuntimeError, TypeError, ValueError) as error:
        print(f"strutwork: {str(error).strip().removeprefix('Error: ')}", file=sys.stderr)
        return 2
    return manager.strutwork_batch_exit_code


if __name__ == "__main__":
    sys.exit(main())
