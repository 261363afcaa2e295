"""Changes a dimension in the viewport as a user does."""

import bpy

from strutwork_blender.viewport.overlay import placed_labels


def type_over(window, shown, text):
    """Click the first dimension that reads `shown`, and type the text."""
    yield from window.settle()
    with window.context():
        labels = [each for each in placed_labels(bpy.context) if each[0].target is not None]
    boxes = [box for label, box in labels if label.text == shown]
    assert boxes, f"No dimension reads {shown}: {[label.text for label, _ in labels]}"
    (left, bottom, right, top), region = boxes[0], window.region()
    yield from window.click(region.x + (left + right) / 2, region.y + (bottom + top) / 2)
    yield from window.type(text)
