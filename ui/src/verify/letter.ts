import type { LetterQuery, QuestionText, ShownLetter, SignedLetter } from "../lib/generated";
import type { Task } from "../lib/task.svelte";

/** Which documents to show, and where their pages come from. */
export interface LetterProps {
  letters: SignedLetter[];
  question: QuestionText;
  /** Whether a valid checklist signs them. Otherwise they are only what was sent. */
  isSigned: boolean;
  load: (task: Task, query: LetterQuery) => Promise<ShownLetter | undefined>;
}
