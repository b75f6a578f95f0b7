"""Tools around the book. It has three jobs: the `site`, the `notebooks`, and the `course`."""
