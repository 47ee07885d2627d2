"""Writers of results to files. None of them depends on the kind of result."""
