/** A lesson or an answers file that cannot be used. Its message names the cause and the mend. */
export class CourseError extends Error {}

export function errorAt(line: number, problem: string): CourseError {
  return new CourseError(`Line ${line}: ${problem}`);
}

/** Quotes a piece of someone's file, cut to a length that fits a message. */
export function quote(text: string): string {
  return `“${text.length > 60 ? `${text.slice(0, 60)}…` : text}”`;
}
