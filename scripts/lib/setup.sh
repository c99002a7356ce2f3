# shellcheck shell=bash
# Installs what is missing on Debian 12 or later, saying what it installs. Needs tools.sh first.

build_packages=(build-essential ca-certificates curl git libdbus-1-dev libwebkit2gtk-4.1-dev librsvg2-dev pkg-config)

say() { printf '\n== %d:%02d %s\n' $((SECONDS / 60)) $((SECONDS % 60)) "$*"; }

install_packages() {
  local missing=() package
  for package in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  say "Installing Debian packages: ${missing[*]}"
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
  # The validators' packages would start services that fetch from the real registries.
  local policy=/usr/sbin/policy-rc.d held=false status=0
  if [ ! -e $policy ]; then
    printf '#!/bin/sh\nexit 101\n' | "${as_root[@]}" install -m 755 /dev/stdin $policy && held=true
  fi
  { "${as_root[@]}" apt-get update -qq && "${as_root[@]}" apt-get install -qq --no-install-recommends "${missing[@]}"; } || status=$?
  if $held; then "${as_root[@]}" rm $policy; fi
  for package in "${missing[@]}"; do
    case $package in
      fort-validator) "${as_root[@]}" systemctl disable fort.service 2>/dev/null || true ;;
      rpki-client) "${as_root[@]}" systemctl disable rpki-client.timer 2>/dev/null || true ;;
    esac
  done
  return $status
}

# at_least WANT HAVE
at_least() { [ "$(printf '%s\n' "$1" "$2" | sort -V | head -n 1)" = "$1" ]; }

install_rust() {
  local want have
  want=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
  have=$(rustc --version 2>/dev/null | cut -d ' ' -f 2) || true
  if at_least "$want" "${have:-0}"; then return; fi
  say "Installing Rust $want with rustup, in ~/.cargo and ~/.rustup"
  if command -v rustup >/dev/null; then
    rustup toolchain install "$want"
  else
    curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path --default-toolchain "$want"
  fi
  export RUSTUP_TOOLCHAIN=$want
}

install_node() {
  command -v npm >/dev/null || install_packages npm
  if at_least v20.19 "$(node --version)"; then return; fi
  say "Installing Node.js 22 in $tools, since Debian's is too old for Vite"
  npm install --silent --prefix "$tools/node" node@22
  hash -r
}

# install_crate NAME VERSION [FLAG...]
install_crate() {
  if cargo install --list --root "$tools" | grep -qxF "$1 v$2:"; then return; fi
  say "Building $1 $2 in $tools; this takes some minutes, once"
  (cd / && CARGO_PROFILE_DEV_DEBUG=0 CARGO_TARGET_DIR="$tools/build/$1" \
    cargo install --quiet --force --root "$tools" "$1@$2" "${@:3}")
  rm -rf "$tools/build/$1"
}

# install_peer krill|routinator [FLAG...]
install_peer() {
  case $1 in
    krill) install_crate krill 0.16.0 --locked "${@:2}" ;;
    routinator) install_crate routinator 0.16.0-rc1 --no-default-features "${@:2}" ;;
  esac
}

# Unoptimised, they build in a third of the time. The benchmarks ask for optimised ones of their own.
install_peers() {
  install_peer krill --debug
  install_peer routinator --debug
  install_crate icann-rdap-srv 0.0.30 --locked --debug --bin rdap-srv
}

# install_conda FOLDER PACKAGE... fails, quietly, where there is no micromamba.
install_conda() {
  command -v micromamba >/dev/null || return 1
  say "Installing ${*:2} from conda-forge in $1"
  rm -rf "$1"
  micromamba create --quiet --yes --no-deps --prefix "$1" --override-channels --channel conda-forge "${@:2}"
}

# Debian 12 has no package of it, and conda-forge's spares a build.
install_cargo_deny() {
  local version=0.19.0
  if at_least "cargo-deny $version" "$(cargo-deny --version 2>/dev/null)"; then return; fi
  if install_conda "$tools/deny" "cargo-deny=$version"; then
    install -D "$tools/deny/bin/cargo-deny" "$tools/bin/cargo-deny"
    rm -rf "$tools/deny"
  else
    install_crate cargo-deny $version --locked --debug
  fi
}

# Debian's package would start a server, so only this one program is taken from it.
install_promtool() {
  if command -v promtool >/dev/null; then return; fi
  say "Installing promtool in $tools/bin"
  local work
  work=$(mktemp -d)
  if (cd "$work" && apt-get download -qq prometheus && dpkg-deb -x ./*.deb .); then
    install -D "$work/usr/bin/promtool" "$tools/bin/promtool"
  fi
  rm -rf "$work"
}

install_python_tools() {
  if cmp -s tests/requirements.txt "$tools/venv/requirements.txt"; then return; fi
  say "Installing pytest, ruff and cryptography in $tools/venv"
  [ -x "$tools/venv/bin/pip" ] || python3 -m venv "$tools/venv"
  "$tools/venv/bin/pip" install --quiet --requirement tests/requirements.txt
  cp tests/requirements.txt "$tools/venv/requirements.txt"
}

install_build_tools() {
  install_packages "${build_packages[@]}" "$@"
  install_rust
  install_node
}

# The Rust tests of other implementations' files are marked as ignored. CI must run them, and fails without the files.
# The other ignored ones are the benchmarks' helpers.
sample_test_flags() {
  if [ -d ../shared/samples ] || [ "${CI:-}" = true ]; then echo --include-ignored --skip for_benchmark; fi
}

# end_tree PID ends a background job with all that it started.
end_tree() {
  local child children
  children=$(pgrep --parent "$1") || true
  kill "$1" 2>/dev/null || true
  for child in $children; do end_tree "$child"; done
}

# pytest on more workers than cores, since the tests also wait: for Krill, the window and the disk.
pytest_spread() {
  local workers=${HOLDMARK_WORKERS:-$(($(nproc) + 2))}
  scripts/pytest --quiet --numprocesses $((workers > 8 ? 8 : workers)) --dist loadgroup --no-loadscope-reorder "$@"
}
