/** scripts/setup on make-believe computers. Nothing here can reach the real package managers. */
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Machine, ROOT } from "./machine.ts";

const NPM = "npm ci --no-audit --no-fund --loglevel=error";
const RUSTUP = "rustup component add rust-src";
const DEBIAN_RUST = "apt-get install --no-remove -y -qq rustc-web cargo-web rust-web-src rust-web-clippy";
const DEBIAN = ["rustc", "cargo", "rustup"];

test("rustup comes first and needs no sudo, and a second run changes nothing", (context) => {
  const machine = new Machine(context).rust("home").rustup({ online: true }).apt({ conflicts: DEBIAN });
  const { status, changes } = machine.setUp();
  assert.deepEqual([status, changes], [0, [RUSTUP, NPM]]);
  assert.deepEqual(machine.setUp(), { status: 0, said: "", changes: [] });
});

test("where rustup can fetch nothing, root gets Debian's Rust beside it, without sudo", (context) => {
  const machine = new Machine(context).rust("home").rustup({ online: false }).apt({ listsKnown: false });
  const { status, changes } = machine.program("id", "echo 0").without("sudo").setUp();
  assert.deepEqual([status, changes], [0, [RUSTUP, "apt-get update -qq", DEBIAN_RUST, NPM]]);
  assert.deepEqual(machine.setUp().changes, []);
});

test("Debian's own Rust is never removed, nor is sudo asked for in vain", (context) => {
  const machine = new Machine(context).rust("usr", { version: "1.63.0" }).apt({ conflicts: DEBIAN });
  const { status, said, changes } = machine.setUp();
  assert.deepEqual([status, changes], [1, []]);
  assert.match(said, /would remove rustc cargo rustup\n.*Rust 1\.\d+ or later.*rustup\.rs/);
});

test("nothing is removed even where apt cannot foresee it", (context) => {
  const machine = new Machine(context).rust("usr", { version: "1.63.0" });
  const { status, changes } = machine.apt({ conflicts: DEBIAN, listsKnown: false }).setUp();
  assert.equal(status, 1);
  assert.ok(changes.includes(DEBIAN_RUST) && !changes.includes("removed packages"), changes.join("\n"));
});

test("an old Rust from rustup is left for its owner to update", (context) => {
  const machine = new Machine(context).rust("home", { version: "1.80.1", source: true });
  const { status, said, changes } = machine.rustup({ online: true }).apt().setUp();
  assert.deepEqual([status, changes], [1, []]);
  assert.match(said, /rustup update/);
});

test("wasm-ld is found anywhere on PATH, and asked for where it is not", (context) => {
  const homebrew = () => new Machine(context).rust("home", { source: true, linker: false });
  for (const name of ["wasm-ld", "wasm-ld-19"]) {
    assert.deepEqual(homebrew().apt().program(name, "", "home").setUp().changes, [NPM], name);
  }
  const { status, said } = homebrew().setUp();
  assert.equal(status, 1);
  assert.match(said, /install lld with your system's package manager/);
});

test("Node must be in the range that rolldown declares", (context) => {
  const { engines } = JSON.parse(readFileSync(join(ROOT, "node_modules/rolldown/package.json"), "utf8"));
  assert.equal(engines.node, "^20.19.0 || >=22.12.0");
  const machine = new Machine(context).rust("home", { source: true });
  const accepts = (version: string) => machine.program("node", `echo v${version}`).setUp().status === 0;
  const versions = ["18.20.4", "20.18.3", "20.19.0", "21.7.3", "22.11.0", "22.12.0", "24.0.1"];
  assert.deepEqual(versions.filter(accepts), ["20.19.0", "22.12.0", "24.0.1"]);
});

test("a system's Node that is too old is not installed", (context) => {
  const { status, said, changes } = new Machine(context)
    .rust("home", { source: true })
    .apt()
    .without("node")
    .setUp();
  assert.deepEqual([status, changes], [1, []]);
  assert.match(said, /nodejs\.org/);
});

test("the scripts use nothing that came after bash 3.2", () => {
  const newer =
    /BASHPID|EPOCH(SECONDS|REALTIME)|\b(mapfile|readarray|coproc)\b|wait -n|(declare|local) -\w*[Agn]|\$\{\w+(,|\^|@\w|\[-\d)|&>>|\|&|;;?&|\[\[? -v |globstar|\{\w+\}[<>]/;
  const files = readdirSync(join(ROOT, "scripts"), { withFileTypes: true }).filter((entry) => entry.isFile());
  const scripts = files.map(({ name }) => name).filter((name) => !name.endsWith(".ts"));
  assert.ok(scripts.includes("setup"));
  for (const name of scripts)
    assert.doesNotMatch(readFileSync(join(ROOT, "scripts", name), "utf8"), newer, name);
});
