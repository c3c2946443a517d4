import site

from experiments.introspection import installation


def test_a_prefix_among_the_site_folders_is_no_package(tmp_path, monkeypatch):
    prefix = tmp_path.resolve()
    packages = prefix / "Lib" / "site-packages"
    monkeypatch.setattr(site, "PREFIXES", [str(prefix)])
    monkeypatch.setattr(site, "getsitepackages", lambda: [str(prefix), str(packages)])  # as on Windows
    monkeypatch.setattr(installation, "_site_folders", installation._site_folders.__wrapped__)
    monkeypatch.setattr(installation, "_STANDARD", [prefix / "Lib"])
    assert installation.owner(str(packages / "numpy" / "core.py")) == packages / "numpy"
    assert installation.owner(str(prefix / "Lib" / "json" / "decoder.py")) == installation.PYTHON
    assert installation.owner(str(prefix / "mine.py")) is None
