# Sourced by the other scripts: finds Python, and a Rust that can compile its library for WebAssembly.

has_rust_source() {
  [ -d "$("$1" --print sysroot 2>/dev/null)/lib/rustlib/src/rust/library/std" ]
}

# Prints the folder that holds such a toolchain's rustc and cargo.
wasm_toolchain() {
  local rustc
  for rustc in "$(command -v rustc)" /usr/bin/rustc; do
    if has_rust_source "$rustc"; then
      dirname "$rustc"
      return
    fi
  done
  return 1
}

# Prints the path of a WebAssembly linker: Rust's own, or else the system's.
wasm_linker() {
  local linker
  for linker in "$(rustc --print sysroot)"/lib/rustlib/*/bin/rust-lld /usr/bin/wasm-ld /usr/bin/wasm-ld-*; do
    if [ -x "$linker" ]; then
      echo "$linker"
      return
    fi
  done
  return 1
}

# Runs a cargo subcommand for WebAssembly. Threads need a standard library rebuilt with atomics,
# which is an unstable option; RUSTC_BOOTSTRAP admits it on a stable toolchain.
wasm_cargo() {
  local subcommand=$1 folder
  shift
  folder=$(wasm_toolchain)
  CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$(wasm_linker) PATH=$folder:$PATH RUSTC=$folder/rustc \
    RUSTC_BOOTSTRAP=1 RUSTFLAGS=-Ctarget-feature=+simd128,+atomics,+bulk-memory \
    "$folder/cargo" "$subcommand" --lib --no-default-features --locked \
    --target wasm32-unknown-unknown --profile wasm -Zbuild-std=std,panic_abort -Zbuild-std-features= \
    -Ztrim-paths --config 'profile.wasm.trim-paths="all"' "$@"
}

test_python() {
  if [ -n "${PETLAB_PYTHON:-}" ]; then
    echo "$PETLAB_PYTHON"
  elif [ -x .venv/bin/python ]; then
    echo "$PWD/.venv/bin/python"
  else
    echo python3
  fi
}
