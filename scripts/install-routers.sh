#!/bin/sh
# Builds both routers for `npm run test:routers`, unoptimised: about an hour of CPU time together.
set -eu

need() {
  echo "error: $1" >&2
  exit 1
}
command -v cargo >/dev/null || need 'cargo is missing. Install Rust with rustup.'
command -v protoc >/dev/null ||
  need "Apollo Router's build needs protoc. On Debian: apt-get install protobuf-compiler libprotobuf-dev"

# Hive Router needs rustc 1.97. Where the default is older, the nightly toolchain stands in.
toolchain=
if [ "$(rustc --version | cut -d. -f2)" -lt 97 ]; then
  cargo +nightly --version >/dev/null || need 'Hive Router needs rustc 1.97. Run: rustup update'
  toolchain=+nightly
fi

# Cargo itself would build a router again if it had been installed with other flags.
has() { cargo install --list | grep -qF "$1:"; }

export CARGO_PROFILE_DEV_DEBUG=0
has 'hive-router v0.3.10' ||
  cargo $toolchain install hive-router@0.3.10 --locked --debug --features graphiql --bin hive_router
has 'apollo-router v2.17.0' ||
  cargo install apollo-router@2.17.0 --locked --debug --no-default-features
