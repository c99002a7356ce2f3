import type { VerifyAction, VerifyAnswer } from "../lib/generated";
import { Verification } from "../verify/verification.svelte";
import { reviews } from "./reviews.svelte";

/** An answer on its way to the review that shows, or else to its own. It stays here only while it is not accepted. */
export class Answering extends Verification {
  isAccepted = $state(false);

  /** Whether the review shows this answer's report as its own, for lack of an accepted one. */
  get counts(): boolean {
    return !!this.report?.has_checklist && reviews.current?.expires === null;
  }

  /** The case is the review, so its options stay until {@link leave}. */
  override clear(): void {
    const { source, quick } = this.request;
    this.leave();
    this.request = { ...this.request, source, quick };
  }

  leave(): void {
    super.clear();
    this.isAccepted = false;
  }

  protected override async judge(request: VerifyAction): Promise<VerifyAnswer | undefined> {
    this.isAccepted = false;
    const name = reviews.current?.name ?? null;
    const report = await this.task.run("review_answer", { name, given: request, seeking: request });
    if (!report) return undefined;
    void reviews.put(report.review);
    if (!report.accepted) return report;
    this.clear();
    this.isAccepted = true;
    return undefined;
  }
}
