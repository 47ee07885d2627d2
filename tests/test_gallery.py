"""The site runs the gallery's examples."""

import re
import subprocess
import sys
from pathlib import Path

EXAMPLE = """
```python
import matplotlib.pyplot as plt
print("square:", {0} ** 2)
plt.bar([0], [{0}])
```
"""


def test_each_example_shows_its_own_output_and_figure(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "README.md").write_text("# Top\n\n| [Gallery](docs/gallery.md) |\n")
    (tmp_path / "docs/gallery.md").write_text("# Gallery\n" + EXAMPLE.format(3) + EXAMPLE.format(4))
    settings = Path(__file__).parents[1] / "docs"
    site = tmp_path / "build"
    command = [sys.executable, "-m", "sphinx", "-q", "-W", "-c", settings, tmp_path, site]
    subprocess.run(command, check=True)
    page = (site / "docs/gallery.html").read_text("utf-8")
    assert re.findall(r"square: (\d+)", page) == ["9", "16"]
    images = re.findall(r'src="\.\./(_images/.+?)"', page)
    assert len({(site / image).read_bytes() for image in images}) == 2
