/** A make-believe computer for scripts/setup: a PATH of mock programs that log their calls, and little else. */
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestContext } from "node:test";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

const HARMLESS = ["bash", "cmp", "cp", "dirname", "env", "mkdir", "sed", "tr"];
const REAL = execFileSync("bash", ["-c", `type -P ${HARMLESS.join(" ")}`], { encoding: "utf8" }).split("\n");

interface Rust {
  version?: string;
  source?: boolean;
  linker?: boolean;
}

export class Machine {
  private readonly root = mkdtempSync(join(tmpdir(), "petlab "));

  /** It has a C compiler, Node and npm, and a user who is not root but has sudo. */
  constructor(context: TestContext) {
    context.after(() => rmSync(this.root, { recursive: true }));
    for (const file of ["scripts/setup", "scripts/toolchain.sh", "Cargo.toml", "package-lock.json"]) {
      cpSync(join(ROOT, file), this.path("project", file));
    }
    mkdirSync(this.path("home/bin"), { recursive: true });
    mkdirSync(this.path("usr/bin"), { recursive: true });
    HARMLESS.forEach((name, index) => symlinkSync(REAL[index], this.path("usr/bin", name)));
    this.program("cc").program("sudo", `"$@"`).program("id", "echo 1000");
    this.program("node", "echo v22.12.0").program("npm", "mkdir -p node_modules");
  }

  path(...parts: string[]): string {
    return join(this.root, ...parts);
  }

  program(name: string, body = "", prefix = "usr"): this {
    mkdirSync(this.path(prefix, "bin"), { recursive: true });
    const script = `#!${REAL[0]}\necho "${name} $*" >>"$MACHINE/calls"\n${body}\n`;
    writeFileSync(this.path(prefix, "bin", name), script, { mode: 0o755 });
    return this;
  }

  without(name: string): this {
    rmSync(this.path("usr/bin", name));
    return this;
  }

  /** A Rust in `home`, as rustup's is, or in `usr`. One in `offered` is not on PATH until apt installs it. */
  rust(prefix: "home" | "usr" | "offered", { version = "1.95.0", source = false, linker = true }: Rust = {}) {
    const library = this.path(prefix, "lib/rustlib");
    if (source) mkdirSync(join(library, "src/rust/library/std"), { recursive: true });
    if (linker) this.program("rust-lld", "", join(prefix, "lib/rustlib/host"));
    const answer = `if [ "$1" = --version ]; then echo "rustc ${version}"; else echo "$MACHINE/${prefix}"; fi`;
    return this.program("rustc", answer, prefix).program("cargo", "", prefix);
  }

  rustup({ online }: { online: boolean }): this {
    const add = `mkdir -p "$MACHINE/home/lib/rustlib/src/rust/library/std"`;
    return this.program("rustup", online ? add : "exit 1", "home");
  }

  /** Like Debian's, it offers rustc-web, and removes `conflicts` for it unless it is told not to. */
  apt({ conflicts = [] as string[], listsKnown = true, node = "18.20.4" } = {}): this {
    this.rust("offered", { source: true, linker: false });
    this.program("apt-cache", `echo "  Candidate: ${node}+dfsg-1"`);
    return this.program(
      "apt-get",
      `[[ $* == *rustc-web* ]] || exit 0
      if [[ $* == *--simulate* ]]; then
        ${listsKnown} || exit 100
        for package in ${conflicts.join(" ")}; do echo "Remv $package [1.63]"; done
        exit 0
      fi
      if ${conflicts.length > 0}; then
        [[ $* != *--no-remove* ]] || exit 100
        echo "removed packages" >>"$MACHINE/calls"
      fi
      cp "$MACHINE"/offered/bin/* "$MACHINE/usr/bin"`,
    );
  }

  /** `changes` are the calls that could alter the machine. */
  setUp(...args: string[]) {
    writeFileSync(this.path("calls"), "");
    const PATH = `${this.path("home/bin")}:${this.path("usr/bin")}`;
    const env = { PATH, MACHINE: this.root, BASH_COMPAT: "32" };
    const { status, stderr } = spawnSync(this.path("project/scripts/setup"), args, { env, encoding: "utf8" });
    const calls = readFileSync(this.path("calls"), "utf8").split("\n");
    const changes = calls.filter((call) =>
      /^(sudo|rustup|removed|npm|apt-get (?!install --simulate))/.test(call),
    );
    return { status, said: stderr, changes };
  }
}
