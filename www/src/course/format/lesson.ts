/** A lesson: Markdown whose `##` headings begin steps, with fenced blocks for its labs and exercises. */
import { countNodes, headingLevel, type Node, parse, plainText } from "../../markdown/parse.ts";
import { type Illustration, readIllustration, readShowing, type Showing } from "./asides.ts";
import { type Exercise, type Setup, readExplanation, readPrediction, readSetup, readTask } from "./blocks.ts";
import { readCoding } from "./coding.ts";
import { CourseError, errorAt, quote } from "./error.ts";

export type Item = { kind: "prose"; nodes: Node[] } | Illustration | Showing | Setup | Exercise;

export interface Step {
  title: string;
  items: Item[];
  /** Its own lab, or else the one before. */
  setup?: Setup;
}

export interface Lesson {
  title: string;
  /** The first paragraph. */
  summary: Node[];
  steps: Step[];
  exercises: Exercise[];
  source: string;
}

export const LESSON_LIMITS = { bytes: 4 << 20, lines: 20_000, elements: 20_000, steps: 50, exercises: 200 };

const KINDS = ["lab", "predict", "task", "code", "explain", "diagram", "show"] as const;

function limit(count: number, name: keyof typeof LESSON_LIMITS): void {
  if (count <= LESSON_LIMITS[name]) return;
  const most = LESSON_LIMITS[name].toLocaleString("en");
  throw new CourseError(`A lesson has at most ${most} ${name}. Split this one.`);
}

export const isText = ({ kind }: Item) => kind === "prose" || kind === "diagram";

const lineOf = (node: Node) => (node.token.map?.[0] ?? 0) + 1;

function blockOf({ token }: Node) {
  const [word, ...name] = token.type === "fence" ? token.info.trim().toLowerCase().split(/\s+/) : [];
  const kind = KINDS.find((known) => known === word);
  // Without a name or a view, these two are code, as they always were.
  if (kind === "diagram" ? name.length === 0 : kind === "show" && !/^\s*view\s*:/im.test(token.content))
    return;
  // A listing may be marked as code too.
  if (kind === "code" && !/^[ \t]*(check|answer):/im.test(token.content)) return;
  return kind && { kind, name: name.join("-") };
}

/** A block in a list, or with a misspelt kind, would silently be shown as code, solution and all. */
function refuseStrayBlocks(node: Node, nested: boolean): void {
  const { type, info, content } = node.token;
  if (nested && blockOf(node)) {
    throw errorAt(lineOf(node), "This block is inside a list or a quotation. Start it at the margin.");
  }
  const looksLikeBlock = /^[ \t]*(experiment:|check:|answer:|- \[x\])/im.test(content);
  if (type === "fence" && !blockOf(node) && looksLikeBlock && !/^(text|markdown|md)$/i.test(info.trim())) {
    throw errorAt(lineOf(node), `${quote(info)} is no kind of block. Use ${KINDS.join(", ")} or text.`);
  }
  node.children.forEach((child) => refuseStrayBlocks(child, true));
}

function addBlock(lesson: Lesson, step: Step, node: Node): void {
  const { kind, name } = blockOf(node)!;
  const [source, line] = [node.token.content, lineOf(node)];
  const fence = /^[ \t]*```[ \t]*(lab|predict|task|explain|diagram|show)\b/im;
  if (fence.test(source)) throw errorAt(line, "This block is never closed. End it with a line of ```.");
  if (kind === "diagram" || kind === "show") {
    step.items.push(
      kind === "show" ? readShowing(source, line, step.setup) : readIllustration(name, source, line),
    );
    return;
  }
  if (kind === "lab") {
    if (step.items.some((item) => item.kind === "lab" || item.kind === "task" || item.kind === "code")) {
      throw errorAt(
        line,
        "A step has one lab, which comes before its tasks. Put a ## heading above this one.",
      );
    }
    step.items.push((step.setup = readSetup(source, line)));
    // A prediction may stand before the lab that settles it.
    for (const item of step.items) if (item.kind === "predict" && !item.tried.length) item.setup = step.setup;
    return;
  }
  const id = name || `${kind}-${lesson.exercises.filter((other) => other.kind === kind).length + 1}`;
  if (lesson.exercises.some((other) => other.id === id)) {
    throw errorAt(line, `Two blocks are named ${quote(id)}. Rename one.`);
  }
  if (
    kind === "code" &&
    (!step.items.includes(step.setup!) || step.items.some((item) => item.kind === "code"))
  ) {
    throw errorAt(
      line,
      "A coding task has a step and a lab to itself. Put a ## heading and a lab block above it.",
    );
  }
  const read = { predict: readPrediction, explain: readExplanation, task: readTask, code: readCoding }[kind];
  const exercise = read(id, source, line, step.setup);
  limit(lesson.exercises.push(exercise), "exercises");
  step.items.push(exercise);
}

/** Throws a CourseError. The experiments are the core's to check. */
export function readLesson(text: string): Lesson {
  limit(text.length, "bytes");
  // Text copied from a web page has no-break spaces, which Markdown does not take for spaces.
  const source = text
    .replace(/^\ufeff/, "")
    .replace(/\r+\n?/g, "\n")
    .replaceAll("\u00a0", " ");
  limit(source.split("\n").length, "lines");
  const nodes = parse(source);
  limit(countNodes(nodes), "elements");
  const heading = nodes.find((node) => headingLevel(node) === 1);
  const title = heading && plainText(heading).trim();
  if (!title) throw new CourseError("This lesson has no title. Begin it with a line such as “# Sinograms”.");

  const body = nodes.filter((node) => node !== heading);
  const summary = body[0]?.token.tag === "p" ? body.splice(0, 1) : [];
  let step: Step = { title: "", items: [] };
  const lesson: Lesson = { title, summary, steps: [step], exercises: [], source };
  for (const node of body) {
    refuseStrayBlocks(node, false);
    const last = step.items.at(-1);
    if (headingLevel(node) === 2) {
      if (step.title || !step.items.every(isText)) {
        limit(lesson.steps.push((step = { title: "", items: [], setup: step.setup })), "steps");
      }
      step.title = plainText(node).trim() || "Untitled";
    } else if (blockOf(node)) addBlock(lesson, step, node);
    else if (last?.kind === "prose") last.nodes.push(node);
    else step.items.push({ kind: "prose", nodes: [node] });
  }
  lesson.steps[0].title ||= "Introduction";
  return lesson;
}
