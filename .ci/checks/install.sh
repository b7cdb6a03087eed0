# Every archive and wheel builds. Those for this machine, `go install` in a fresh clone and
# pip with a git URL each give a program that runs its first example away from the source.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

first_run() {
  cd "$(mktemp -d -p "$scratch")"
  "$1" init > c.toml && "$1" run c.toml --quiet
  test -s runs/*/summary.json
}

# Installs into a new environment, and runs the command and the package with no Go in reach.
first_run_from_pip() {
  venv=$(mktemp -d -p "$scratch")
  python3 -m venv --without-pip "$venv"
  python3 -m pip --python "$venv/bin/python" install --quiet --disable-pip-version-check --no-compile "$1"
  cd "$venv"
  env PATH="$venv/bin" firn init >c.toml
  env PATH="$venv/bin" firn run c.toml --quiet --set time.end=1
  env PATH="$venv/bin" python -c '
import firn
sim = firn.Simulation("c.toml")
sim.advance(1)
assert (sim.particles.pos == firn.load("runs/c").snapshots[-1].pos).all()'
}

rm -f dist/*.whl
make --silent dist
native=firn-$(go env GOHOSTOS)-$(go env GOHOSTARCH)
tar -C "$scratch" -xzf "dist/$native.tar.gz"
(first_run "$scratch/$native/firn")

(first_run_from_pip "$PWD"/dist/firn-*linux*_"$(uname -m)".whl)
(first_run_from_pip "git+file://$PWD")

git clone --quiet "file://$PWD" "$scratch/clone"
GOBIN=$scratch/bin go -C "$scratch/clone" install -trimpath .
rm -rf "$scratch/clone"
(first_run "$scratch/bin/firn")
