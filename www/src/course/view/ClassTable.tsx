/** A row of marks for each student. */
import type { Lesson } from "../format/lesson.ts";
import { COURSE } from "../library.ts";
import { isTask, type Marks, remarksOn, type Student, tally } from "../marking/class.ts";
import { attemptsIn } from "../marking/review.ts";

interface TableProps {
  students: Student[];
  lessons: [string, Lesson][];
  marks: Marks;
}

export function ClassTable({ students, lessons, marks }: TableProps) {
  const exercises = lessons.flatMap(([, lesson]) => lesson.exercises);
  const total = (kind: string) => exercises.filter((exercise) => exercise.kind === kind).length;
  const heading = (title: string, most: number, tip?: string) => (
    <th scope="col" title={tip}>
      {title} <small>of {most}</small>
    </th>
  );
  function passed(papers: Student["papers"]) {
    const attempts = attemptsIn(papers);
    if (attempts.length === 0) return "–";
    return attempts.every(({ answer }) => marks.has(answer)) ? tally(papers, marks).tasks : "…";
  }
  return (
    <div class="card class-marks" tabIndex={0} role="group" aria-label="Marks">
      <table class="table">
        <thead>
          <tr>
            <th scope="col">Student</th>
            <th scope="col">Number</th>
            {heading("Tasks passed", exercises.filter(isTask).length)}
            {lessons.map(([id, { title, exercises }]) => {
              const number = COURSE.findIndex((entry) => entry.id === id) + 1;
              return heading(number ? `Lesson ${number}` : title, exercises.filter(isTask).length, title);
            })}
            {heading("Predictions right", total("predict"))}
            {heading("Explanations written", total("explain"))}
          </tr>
        </thead>
        <tbody>
          {students.map((student, index) => {
            const { name, progress, papers } = student;
            const { predictions, explanations } = tally(papers, marks);
            return (
              <tr>
                <th scope="row">
                  <a href={`#/lessons/answers/${index + 1}`} title={name}>
                    {progress.student.trim() || name}
                  </a>
                  {remarksOn(student, students).map((remark) => (
                    <small>{remark}</small>
                  ))}
                </th>
                <td>{progress.number}</td>
                <td>
                  <b>{passed(papers)}</b>
                </td>
                {lessons.map(([id]) => (
                  <td>{passed(papers.filter(({ record }) => record.id === id))}</td>
                ))}
                <td>{predictions}</td>
                <td>{explanations}</td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
