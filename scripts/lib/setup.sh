# shellcheck shell=bash
# Installs what is missing on Debian 12 or later, saying what it installs. Needs tools.sh first.

build_packages=(build-essential ca-certificates curl git libdbus-1-dev libwebkit2gtk-4.1-dev librsvg2-dev pkg-config rsync)

say() { printf '\n== %s\n' "$*"; }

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
  if "$tools/bin/$1" --version 2>/dev/null | grep -qF " $2"; then return; fi
  say "Building $1 $2 in $tools; this takes some minutes, once"
  (cd / && CARGO_TARGET_DIR="$tools/build" cargo install --quiet --force --root "$tools" "$1@$2" "${@:3}")
}

install_build_tools() {
  install_packages "${build_packages[@]}" "$@"
  install_rust
  install_node
}
