"""One question as plain data, and the running of it. Front ends build a `Request` and call `run`.

Nothing here prints. Running a request returns an `Answer`, or raises an `InputError`. Where the
user must choose a reading of a file, that error is a `Question`, whose choices are data.
"""
