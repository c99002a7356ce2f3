import { pickOne } from "../lib/backend";
import { go } from "../lib/navigation.svelte";

/** What is unfolded or asked under Manage. */
export type Opened = "parent" | "repository" | "roll" | "retire" | "hand-over" | null;

export const HAND_OVER_STEPS = [
  "Make a backup, and stop publishing from here",
  "Restore it on the other computer",
  "Forget the CA here",
] as const;

/** The dialogs that add or remove the CA on show, and so cannot belong to its page. */
class Recovery {
  /** The backup that is being restored. */
  file = $state<string | null>(null);
  /** The CA that is being forgotten. */
  forgetting = $state<string | null>(null);

  async chooseBackup(): Promise<void> {
    this.file = await pickOne("file", "Choose a backup");
    if (this.file) go("Authority");
  }
}

export const recovery = new Recovery();
