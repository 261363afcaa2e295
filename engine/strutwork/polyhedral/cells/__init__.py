"""The first stage: a force diagram as closed cells, found in faces and subdivided."""
