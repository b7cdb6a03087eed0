# Installs the Python package as a user would, and runs its linters and its tests, which
# include the tutorial. With HDF5 built in, h5py and yt must read a run as the manual says.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 -m venv "$work/venv"
PATH=$work/venv/bin:$PATH
pip install --quiet --disable-pip-version-check --no-compile '.[test]' ruff==0.17.8 mypy==2.5.0

ruff check .
ruff format --check python
mypy
pytest --quiet

page=$PWD/docs/python.md
go build -tags hdf5 -o "$work/firn-hdf5" .
cd "$work"
cat >cluster.toml <<'TOML'
units.system = "astro"
ic = {n = 100, mass = 50.0, half_mass_radius = 1.0}
time.end = 1.0
output = {snapshot_every = 1.0, report = false}
TOML
./firn-hdf5 run cluster.toml --quiet --set output.format=hdf5
firn run cluster.toml --quiet --out runs/npz

python - <<'PYTHON'
import firn

a, b = (firn.load(folder).snapshots[1] for folder in ("runs/cluster", "runs/npz"))
assert (a.time, a.units, a.G) == (b.time, b.units, b.G)
assert all(a[name].tobytes() == b[name].tobytes() for name in ("id", "mass", "pos", "vel"))
PYTHON

sed -n '/^## Without the package/,$p' "$page" | awk '$0 == "```" { on = 0 } on; $0 == "```python" { on = 1 }' >page.py
cat >>page.py <<'PYTHON'

import numpy as np

# yt has its own values for Msun, pc and Myr.
snapshot = np.load("runs/npz/snapshots/000001.npz")
order = np.argsort(stars["PartType4", "particle_index"])
assert np.isclose(ds.current_time.to_value("Myr"), 1, rtol=1e-4)
for field, unit, name in [("mass", "Msun", "mass"), ("position", "pc", "pos"), ("velocity", "km/s", "vel")]:
    assert np.allclose(stars["PartType4", "particle_" + field].to_value(unit)[order], snapshot[name], rtol=1e-4), field
PYTHON
/usr/bin/python3 page.py # Debian's yt belongs to Debian's interpreter
