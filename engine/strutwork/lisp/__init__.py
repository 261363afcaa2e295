"""The small Lisp in which plans and sketches are written."""
