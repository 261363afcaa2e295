"""The second stage: the form that is reciprocal to a force diagram, and the goals it meets."""
