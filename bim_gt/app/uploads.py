"""Making a campaign from uploaded files, and adding files to one."""

import os
import re
import secrets
import tempfile
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import IO

from ..common.errors import InputError, one_of, quoted
from ..request.campaign import Campaign
from .store import Folder, Store, safe_name

Upload = tuple[str, IO[bytes]]  # a file's name, and its content
SAMPLES = {"campaign.xlsx": "a made-up campaign", "contacts.csv": "a made-up hospital ward"}


def from_sample(store: Store, name: str) -> Folder:
    """Make a campaign from one of the `SAMPLES`."""
    sample = resources.files(__package__).joinpath("samples", one_of("sample", name, SAMPLES))
    with sample.open("rb") as content:
        return create(store, f"Sample {Path(name).stem}", [(name, content)])


def create(store: Store, title: str, uploads: list[Upload]) -> Folder:
    """Make a campaign from files, of which one may be a campaign file that names the others."""
    campaigns = [upload for upload in uploads if safe_name(upload[0]).lower().endswith(".toml")]
    inputs = [upload for upload in uploads if upload not in campaigns]
    if not inputs or len(campaigns) > 1:
        raise InputError("Choose a workbook or a file of ties, and at most one campaign file.")
    draft = store.draft()
    try:
        names = {name: draft.add_file(name, content) for name, content in inputs}
        first = next(iter(names.values()))
        campaign = Campaign({"network": first, "rng": secrets.randbits(32)})
        if campaigns:
            campaign = _uploaded_campaign(campaigns[0], names)
        draft.write(campaign, None)
    except BaseException:
        store.delete(draft)
        raise
    return store.publish(draft, title.strip() or Path(first).stem)


def _uploaded_campaign(upload: Upload, stored_as: dict[str, str]) -> Campaign:
    """Read an uploaded campaign file, and point each of its paths at the upload of that name."""
    paths: dict[str, str] = {}

    def uploaded(path: str) -> str:
        name = re.split(r"[/\\]", path)[-1]
        if name not in stored_as or paths.setdefault(name, path) != path:
            raise InputError(
                f"The campaign file names {quoted(name)}. Upload it with every file that it names, "
                "each under a name of its own: no other file is read."
            )
        return stored_as[name]

    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, safe_name(upload[0]))
        path.write_bytes(upload[1].read())
        return Campaign.read(path).with_paths(uploaded)


def with_corrections(folder: Folder, campaign: Campaign, uploads: list[Upload]) -> Campaign | None:
    """Store more files. One that is named as the network or its nodes takes that file's place.

    Return the campaign that uses those corrected files, or None if there was none among them.
    """
    options = dict(campaign.options)
    for name, content in uploads:
        stored = folder.add_file(name, content)
        for key in ("network", "nodes"):
            if _unnumbered(options.get(key, "")) == _unnumbered(stored):
                options[key] = stored
    return None if options == campaign.options else replace(campaign, options=options)


def _unnumbered(path: str) -> str:
    """Return a file's name without the number that a second copy gets."""
    return re.sub(r"( \(\d+\))+(?=\.[^.]*$)", "", os.path.basename(path))
