# shellcheck shell=bash
# Builds for Windows on Debian, and runs the result under Wine. Needs tools.sh and setup.sh first.

windows_target=x86_64-pc-windows-gnu
# A target folder of its own, since the toolchain may differ from the native build's.
windows_folder=${CARGO_TARGET_DIR:-$PWD/target}/windows
# shellcheck disable=SC2034
windows_built=$windows_folder/$windows_target
export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=x86_64-w64-mingw32-gcc
export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
export WINEPREFIX=$windows_folder/wine LC_ALL=C.UTF-8
# Quiet, but for the reasons why a program could not be started.
export WINEDEBUG=-all,err+module,err+virtual
# Wine would offer to download Mono and Gecko, and add the programs to the user's own menus.
export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='

# Rust's standard library for Windows, from rustup. Where there is micromamba, rustup's server may be out of reach:
# conda-forge's Rust is taken then, with the source to build that library from.
install_windows_rust() {
  local rust=$tools/windows-rust version
  if [ -d "$(rustc --print sysroot)/lib/rustlib/$windows_target" ]; then return; fi
  version=$(rustc --version | cut -d ' ' -f 2)
  if [ ! -d "$rust/lib/rustlib/src" ] &&
    ! install_conda "$rust" {rust,rust-src,"rust-std-$(rustc --print host-tuple)"}"=$version"; then
    say "Installing Rust's standard library for Windows with rustup"
    rustup target add $windows_target
    return
  fi
  export PATH=$rust/bin:$PATH RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind,panic_abort
}

install_windows_tools() {
  # The preloader reserves the addresses that Wine needs before Linux can hand them out.
  install_build_tools gcc-mingw-w64-x86-64 nasm nsis wine wine64 wine64-preloader "$@"
  install_windows_rust
}

# windows_cargo VERB [ARG...]
windows_cargo() { cargo "$1" --locked --target $windows_target --target-dir "$windows_folder" "${@:2}"; }

# Starts Wine's server in a prefix of our own. Left to the first program, it would hold that program's output open.
start_wine() {
  local shim=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
  unset DISPLAY WAYLAND_DISPLAY
  mkdir -p "$WINEPREFIX" "$windows_folder/bin"
  stop_wine
  wineserver --persistent </dev/null &>/dev/null
  wine wineboot </dev/null &>/dev/null
  # A crash must end the test, not wait for a click.
  wine reg add 'HKCU\Software\Wine\WineDbg' /v ShowCrashDialog /t REG_DWORD /d 0 /f >/dev/null
  wine winecfg /v win10
  x86_64-w64-mingw32-gcc -shared -o "$shim" tests/windows/wine_gaps.c -ladvapi32
  set_credential_store empty

  # The tests from outside run this in place of the Linux program, with an environment of their own.
  # Wine's server times each wait by the real monotonic clock, so a false one would make it last for hours.
  printf '#!/bin/bash\n%s PATH=/usr/bin:/bin WINEPREFIX=%q WINEDEBUG=%q LC_ALL=C.UTF-8 exec wine %q "$@"\n' \
    FAKETIME_DONT_FAKE_MONOTONIC=1 "$WINEPREFIX" "$WINEDEBUG" "$windows_built/debug/holdmark.exe" >"$windows_folder/bin/holdmark"
  chmod +x "$windows_folder/bin/holdmark"
}

# Ends what runs in our prefix, and nothing else.
stop_wine() {
  wineserver --kill || true
  wineserver --wait
}

# set_credential_store empty|broken. Wine refuses every credential while its own key has the wrong type.
set_credential_store() {
  local key='HKCU\Software\Wine\Credential Manager'
  wine reg delete "$key" /f &>/dev/null || true
  if [ "$1" = broken ]; then wine reg add "$key" /v EncryptionKey /d x /f >/dev/null; fi
}
