# shellcheck shell=bash
# Peers and test tools live outside the checkout, so that they are built once.
tools=${HOLDMARK_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/holdmark-peers}
export PATH="$tools/bin:$tools/venv/bin:$tools/node/node_modules/.bin:$HOME/.cargo/bin:$PATH:/usr/sbin"
export PYTHONDONTWRITEBYTECODE=1
